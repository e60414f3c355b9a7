import { useQuery } from "@apollo/client/react";
import { useState } from "react";
import { Chart } from "./Chart";
import { daysBefore, daysBetween, today } from "./dates";
import { day, quantity } from "./format";
import { graphql } from "./gql";
import { Failure, Loading } from "./states";

const fundsQuery = graphql(`
  query Funds($accountId: ID!, $today: Date!) {
    prepaidBalanceFunds(first: 12, filter: { accountId: { eq: $accountId }, startDate: { lte: $today } }, sort: { field: START_DATE, direction: DESC }) {
      nodes { id startDate endDate fundedBalance balance prepaidBalance { id uom } }
    }
  }
`);

// A day has a row for each usage charge that drew on the fund, and aggregate adds them up.
const daysQuery = graphql(`
  query Drawdown($fundId: ID!, $from: Date!) {
    prepaidBalanceFund(id: $fundId) {
      id
      dailyConsumptionSummaries(first: 1, scan: { transactionDate: { gte: $from } }, sort: { field: TRANSACTION_DATE, direction: DESC }) {
        nodes { id transactionDate }
        aggregate(period: { field: TRANSACTION_DATE, by: DAY }) { periodStart sum { dailyTotalQuantity } }
      }
    }
  }
`);

/** Fund shows nothing to a customer who has never prepaid. */
export function Fund({ accountId }: { accountId: string }) {
  const { data, error, refetch } = useQuery(fundsQuery, { variables: { accountId, today: today() } });
  const [chosen, choose] = useState(0);
  const funds = data?.prepaidBalanceFunds?.nodes ?? [];
  const fund = funds[chosen];
  if (!error && !fund) return null;

  return (
    <section className="card" aria-labelledby="fund">
      <div className="heading">
        <h2 id="fund">Prepaid drawdown by day</h2>
        {fund && (
          <select aria-label="Recent funds" value={chosen} onChange={(event) => choose(Number(event.target.value))}>
            {funds.map(({ id, startDate, endDate }, index) => (
              <option key={id} value={index}>{day(startDate)} – {day(endDate)}</option>
            ))}
          </select>
        )}
      </div>
      {error && <Failure what="your prepaid funds" error={error} retry={refetch} />}
      {fund && (
        <>
          <p className="total">
            <strong>{quantity(fund.balance)}</strong> of {quantity(fund.fundedBalance)} {fund.prepaidBalance?.uom}{" "}
            {fund.endDate && fund.endDate < today() ? "unused when the fund ended" : "left"}
          </p>
          <Drawdown key={fund.id} fundId={fund.id} startDate={fund.startDate} endDate={fund.endDate} />
        </>
      )}
    </section>
  );
}

function Drawdown({ fundId, startDate, endDate }: { fundId: string; startDate?: string | null; endDate?: string | null }) {
  // A fund can last for years, and an aggregate has at most 500 groups.
  const from = daysBefore(endDate && endDate < today() ? endDate : today(), 365);
  const { data, error, refetch } = useQuery(daysQuery, { variables: { fundId, from } });
  if (error) return <Failure what="the drawdown" error={error} retry={refetch} />;
  if (!data) return <Loading what="the drawdown" />;

  const summaries = data.prepaidBalanceFund?.dailyConsumptionSummaries;
  const lastDay = summaries?.nodes[0]?.transactionDate;
  const firstDay = startDate && startDate > from ? startDate : from;
  if (!lastDay) return <p className="empty">Nothing has been drawn from this fund since {day(firstDay)}.</p>;

  // The gateway leaves out days with no drawdown.
  const drawn = new Map(summaries.aggregate?.map((group) => [group.periodStart, group.sum.dailyTotalQuantity]));
  const firstDrawn = summaries.aggregate?.[0]?.periodStart ?? lastDay;
  const days = daysBetween(firstDrawn < firstDay ? firstDrawn : firstDay, lastDay);
  const bars = days.map((date, index) => ({
    date,
    name: day(date),
    label: index === 0 || index === days.length - 1 ? day(date, { month: "short", day: "numeric" }) : "",
    value: drawn.get(date) ?? "0",
  }));
  const peak = bars.reduce((a, b) => (Number(b.value) > Number(a.value) ? b : a));
  return (
    <>
      <p className="note">The most in a day was {quantity(peak.value)}, on {peak.name}.</p>
      <Chart bars={bars} dense />
    </>
  );
}
