import { useQuery } from "@apollo/client/react";
import { useEffect, useState } from "react";
import { Chart } from "./Chart";
import { daysBetween, today } from "./dates";
import { day, quantity, sum } from "./format";
import { graphql } from "./gql";
import { Failure, Loading } from "./states";

const fundsQuery = graphql(`
  query Funds($accountId: ID!, $today: Date!) {
    account(id: $accountId) {
      id
      prepaidBalanceFunds(first: 12, filter: { startDate: { lte: $today } }, sort: { field: START_DATE, direction: DESC }) {
        nodes { id startDate endDate fundedBalance balance prepaidBalance { id uom } }
      }
    }
  }
`);

const daysQuery = graphql(`
  query Drawdown($fundId: ID!, $after: String) {
    prepaidBalanceFund(id: $fundId) {
      id
      dailyConsumptionSummaries(first: 500, after: $after) {
        nodes { id transactionDate dailyTotalQuantity }
        pageInfo { hasNextPage endCursor }
      }
    }
  }
`);

/** Fund shows nothing to a customer who has never prepaid. */
export function Fund({ accountId }: { accountId: string }) {
  const { data, error, refetch } = useQuery(fundsQuery, { variables: { accountId, today: today() } });
  const [chosen, choose] = useState(0);
  const funds = data?.account?.prepaidBalanceFunds?.nodes ?? [];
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
          <Drawdown key={fund.id} fundId={fund.id} startDate={fund.startDate} />
        </>
      )}
    </section>
  );
}

function Drawdown({ fundId, startDate }: { fundId: string; startDate?: string | null }) {
  const { data, error, refetch, fetchMore } = useQuery(daysQuery, { variables: { fundId } });
  const [pageError, setPageError] = useState<Error>();
  const summaries = data?.prepaidBalanceFund?.dailyConsumptionSummaries;
  const after = summaries?.pageInfo.hasNextPage ? summaries.pageInfo.endCursor : undefined;

  // A page can be short or empty and still not be the last. client.ts joins the pages.
  async function loadMore() {
    setPageError(undefined);
    if (after) await fetchMore({ variables: { after } }).catch(setPageError);
  }
  useEffect(() => void loadMore(), [after]);

  if (error) return <Failure what="the drawdown" error={error} retry={refetch} />;
  if (pageError) return <Failure what="the drawdown" error={pageError} retry={loadMore} />;
  if (!data || after) return <Loading what="the drawdown" />;

  // A day has a row for each usage charge that drew on the fund.
  const rows = Map.groupBy(summaries?.nodes ?? [], (row) => row.transactionDate);
  if (rows.size === 0) return <p className="empty">Nothing has been drawn from this fund.</p>;
  const dates = [startDate, ...rows.keys()].filter((date) => date != null).sort();
  const days = daysBetween(dates[0]!, dates.at(-1)!);
  const bars = days.map((date, index) => ({
    date,
    name: day(date),
    label: index === 0 || index === days.length - 1 ? day(date, { month: "short", day: "numeric" }) : "",
    value: sum(rows.get(date)?.map((row) => row.dailyTotalQuantity ?? "0") ?? []),
  }));
  const peak = bars.reduce((a, b) => (Number(b.value) > Number(a.value) ? b : a));
  return (
    <>
      <p className="note">The most in a day was {quantity(peak.value)}, on {peak.name}.</p>
      <Chart bars={bars} dense />
    </>
  );
}
