// Dates are text, such as 2026-12-01, and so compare as text.

/** A month counts from 0. It and the day may run over, and day 0 is the last of the month before. */
export const dateOf = (year: number, month: number, day: number) => new Date(Date.UTC(year, month, day)).toISOString().slice(0, 10);

/** The day where the reader is. */
export function today(): string {
  const now = new Date();
  return dateOf(now.getFullYear(), now.getMonth(), now.getDate());
}

/** The first bill cycle day from the date on, or the one so many months later. In a month too short for it, it is the last day. */
export function nextBillDay(billCycleDay: number, from: string, monthsLater = 0): string {
  const [year, month] = [new Date(from).getUTCFullYear(), new Date(from).getUTCMonth()];
  const inMonth = (m: number) => [dateOf(year, m, billCycleDay), dateOf(year, m + 1, 0)].sort()[0]!;
  return inMonth(month + (inMonth(month) >= from ? 0 : 1) + monthsLater);
}

export function daysBefore(date: string, days: number): string {
  const from = new Date(date);
  return dateOf(from.getUTCFullYear(), from.getUTCMonth(), from.getUTCDate() - days);
}

/** Both ends are included. */
export function daysBetween(first: string, last: string): string[] {
  const days = [];
  for (const day = new Date(first); day <= new Date(last); day.setUTCDate(day.getUTCDate() + 1)) days.push(day.toISOString().slice(0, 10));
  return days;
}
