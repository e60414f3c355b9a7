import { useQuery } from "@apollo/client/react";
import { useState } from "react";
import { Chart } from "./Chart";
import { dateOf } from "./dates";
import { day } from "./format";
import { graphql } from "./gql";
import { Failure, Loading } from "./states";

const query = graphql(`
  query Usage($accountId: ID!, $from: Date!, $to: Date!) {
    account(id: $accountId) {
      id
      usageTotals(from: $from, to: $to, by: MONTH) { periodStart uom quantity }
    }
  }
`);

/** Usage charts the twelve months that end with the one holding the date lastMonth. */
export function Usage({ accountId, lastMonth }: { accountId: string; lastMonth: string }) {
  const last = new Date(lastMonth);
  const date = (monthsOn: number, dayOfMonth: number) => dateOf(last.getUTCFullYear(), last.getUTCMonth() + monthsOn, dayOfMonth);
  const months = Array.from({ length: 12 }, (_, index) => date(index - 11, 1));

  const { data, error, refetch } = useQuery(query, { variables: { accountId, from: date(-11, 1), to: date(1, 0) } });
  const totals = data?.account?.usageTotals ?? [];
  const units = [...new Set(totals.map((total) => total.uom))];
  const [chosen, choose] = useState(0);

  // The gateway leaves out months with no usage.
  const bars = months.map((month) => ({
    date: month.slice(0, 7),
    name: day(month, { month: "long", year: "numeric" }),
    label: day(month, { month: "short" }),
    value: totals.find((total) => total.periodStart === month && total.uom === units[chosen])?.quantity ?? "0",
  }));

  return (
    <section className="card" aria-labelledby="usage">
      <div className="heading">
        <h2 id="usage">Usage by month</h2>
        <div className="units" role="group" aria-label="Unit">
          {units.map((unit, index) => (
            <button key={index} aria-pressed={index === chosen} onClick={() => choose(index)}>
              {unit ?? "No unit"}
            </button>
          ))}
        </div>
      </div>
      {error ? (
        <Failure what="your usage" error={error} retry={refetch} />
      ) : !data ? (
        <Loading what="your usage" />
      ) : totals.length === 0 ? (
        <p className="empty">No usage in these twelve months.</p>
      ) : (
        <Chart bars={bars} />
      )}
    </section>
  );
}
