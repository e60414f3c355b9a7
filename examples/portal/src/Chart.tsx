import { type Decimal, quantity } from "./format";

export interface Bar {
  /** A month, such as 2026-12, or a day. */
  date: string;
  name: string;
  label: string;
  value: Decimal;
}

const rounded = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });

/** A dense chart has no room for figures over its bars. */
export function Chart({ bars, dense }: { bars: Bar[]; dense?: boolean }) {
  // Floats are good enough for a bar's height. Its title has the exact figure.
  const highest = Math.max(...bars.map((bar) => Number(bar.value)), Number.MIN_VALUE);
  return (
    <ol className={dense ? "chart dense" : "chart"}>
      {bars.map(({ date, name, label, value }) => (
        <li key={date} title={`${name}: ${quantity(value)}`}>
          <data value={value}>{rounded.format(value)}</data>
          <span className="bar" style={{ height: `${Math.max(0, Number(value) / highest) * 9}rem` }} />
          <time dateTime={date}>{label}</time>
        </li>
      ))}
    </ol>
  );
}
