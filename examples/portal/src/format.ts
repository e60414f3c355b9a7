import Big from "big.js";

/** Intl formats such a string digit for digit, so it never has to become a float. */
export type Decimal = `${number}`;

type Maybe<T> = T | null | undefined;
const missing = "–";

export function money(amount: Maybe<Decimal>, currency: Maybe<string>): string {
  if (!amount) return missing;
  const style = currency ? ({ style: "currency", currency } as const) : {};
  return new Intl.NumberFormat("en-US", { ...style, maximumFractionDigits: 9 }).format(amount);
}

export const quantity = (value: Maybe<Decimal>) => (value ? new Intl.NumberFormat("en-US", { maximumFractionDigits: 9 }).format(value) : missing);

export const sum = (values: Decimal[]) => values.reduce((total, value) => total.plus(value), Big(0)).toFixed() as Decimal;

export const negate = (value: Decimal) => Big(0).minus(value).toFixed() as Decimal;

export const isZero = (value: Decimal) => !/[1-9]/.test(value);

/** A Date has no time zone. JavaScript reads it as midnight in UTC, so it must be shown in UTC too. */
export function day(date: Maybe<string>, parts: Intl.DateTimeFormatOptions = { dateStyle: "medium" }): string {
  return date ? new Date(date).toLocaleDateString("en-US", { ...parts, timeZone: "UTC" }) : missing;
}
