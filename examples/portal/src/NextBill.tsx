import { useQuery } from "@apollo/client/react";
import { useState } from "react";
import { nextBillDay, today } from "./dates";
import { day, type Decimal, money, negate, sum } from "./format";
import { graphql } from "./gql";
import type { PreviewLineFragment } from "./gql/graphql";
import { Failure, Loading } from "./states";

graphql(`
  fragment PreviewLine on BillingPreviewItem {
    subscriptionNumber chargeNumber chargeName serviceStartDate serviceEndDate chargeAmount amountWithoutTax
  }
`);

const query = graphql(`
  query NextBill($accountId: ID!, $date: Date!) {
    account(id: $accountId) {
      id
      billingPreview(targetDate: $date) {
        invoiceItems { ...PreviewLine }
        creditMemoItems { ...PreviewLine }
      }
    }
  }
`);

export function NextBill({ accountId, currency, billCycleDay }: { accountId: string; currency?: string | null; billCycleDay: number }) {
  const [monthsLater, setMonthsLater] = useState(0);
  const date = nextBillDay(billCycleDay, today(), monthsLater);
  const { data, error, refetch } = useQuery(query, { variables: { accountId, date } });
  const preview = data?.account?.billingPreview;
  const lines = [...byCharge(preview?.invoiceItems ?? [], false), ...byCharge(preview?.creditMemoItems ?? [], true)];

  return (
    <section className="card" aria-labelledby="next-bill">
      <h2 id="next-bill">Next bill</h2>
      {error ? (
        <Failure what="your next bill" error={error} retry={refetch} />
      ) : !data ? (
        <Loading what="your next bill" />
      ) : lines.length === 0 ? (
        <>
          <p className="empty">So far, nothing is left to bill to this account by {day(date)}.</p>
          <button className="more" onClick={() => setMonthsLater(monthsLater + 1)}>Look a month further</button>
        </>
      ) : (
        <>
          <p className="total">
            <strong>{money(total(lines.map((line) => line.amount)), currency)}</strong> before tax
          </p>
          <p className="note">An estimate of what is left to bill by {day(date)}. It includes automatic renewals, and usage as recorded so far.</p>
          <ul className="lines">
            {lines.map(({ key, name, detail, amount }) => (
              <li key={key}>
                <span>{name}<small>{detail}</small></span>
                <data className="number" value={amount}>{money(amount, currency)}</data>
              </li>
            ))}
          </ul>
        </>
      )}
    </section>
  );
}

/** One missing amount makes the total unknown, not smaller. */
const total = (amounts: (Decimal | null | undefined)[]) => (amounts.every((amount) => amount != null) ? sum(amounts) : undefined);

/** Zuora gives an item for each period of a charge. */
function byCharge(items: PreviewLineFragment[], credit: boolean) {
  const keyOf = (item: PreviewLineFragment) => [credit, item.subscriptionNumber, item.chargeNumber, item.chargeName].join();
  return [...Map.groupBy(items, keyOf)].map(([key, periods]) => {
    const { chargeName, subscriptionNumber } = periods[0]!;
    const dates = periods.flatMap((item) => [item.serviceStartDate, item.serviceEndDate]).filter(Boolean).sort();
    const amount = total(periods.map((item) => item.amountWithoutTax ?? item.chargeAmount));
    return {
      key,
      name: credit ? `Credit for ${chargeName}` : chargeName,
      detail: `${subscriptionNumber ? `${subscriptionNumber} · ` : ""}${day(dates[0])} – ${day(dates.at(-1))}`,
      amount: credit && amount ? negate(amount) : amount,
    };
  });
}
