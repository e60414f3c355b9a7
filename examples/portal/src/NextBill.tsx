import { useQuery } from "@apollo/client/react";
import { useState } from "react";
import { nextBillDay, today } from "./dates";
import { day, money, negate } from "./format";
import { graphql } from "./gql";
import type { PreviewLineFragment } from "./gql/graphql";
import { Failure, Loading } from "./states";

graphql(`
  fragment PreviewLine on BillingPreviewItem {
    subscriptionNumber chargeName serviceStartDate serviceEndDate chargeAmount
  }
`);

const query = graphql(`
  query NextBill($accountId: ID!, $date: Date!) {
    account(id: $accountId) {
      id
      billingPreview(targetDate: $date) {
        aggregate { currency sum { amount } }
        bySubscription: aggregate(groupBy: [SUBSCRIPTION_NUMBER]) { keys currency }
        invoiceItems { ...PreviewLine }
        creditMemoItems { ...PreviewLine }
      }
    }
  }
`);

export function NextBill({ accountId, billCycleDay }: { accountId: string; billCycleDay: number }) {
  const [monthsLater, setMonthsLater] = useState(0);
  const date = nextBillDay(billCycleDay, today(), monthsLater);
  const { data, error, refetch } = useQuery(query, { variables: { accountId, date } });
  const preview = data?.account?.billingPreview;
  const lines = [...(preview?.invoiceItems ?? []).map(line), ...(preview?.creditMemoItems ?? []).map(line).map(asCredit)];
  // A line names no currency, and a subscription can have its own.
  const currencyOf = (subscription: string | null) => preview?.bySubscription?.find(({ keys }) => keys[0] === subscription)?.currency;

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
            <strong>{preview?.aggregate?.map((group) => money(group.sum.amount, group.currency)).join(" + ")}</strong> before tax
          </p>
          <p className="note">An estimate of what is left to bill by {day(date)}. It includes automatic renewals, and usage as recorded so far.</p>
          <ul className="lines">
            {lines.map(({ name, detail, amount, subscription }, index) => (
              <li key={index}>
                <span>{name}<small>{detail}</small></span>
                <data className="number" value={amount ?? undefined}>{money(amount, currencyOf(subscription))}</data>
              </li>
            ))}
          </ul>
        </>
      )}
    </section>
  );
}

const line = (item: PreviewLineFragment) => ({
  name: item.chargeName,
  detail: `${item.subscriptionNumber ? `${item.subscriptionNumber} · ` : ""}${day(item.serviceStartDate)} – ${day(item.serviceEndDate)}`,
  subscription: item.subscriptionNumber,
  amount: item.chargeAmount,
});

const asCredit = ({ name, amount, ...rest }: ReturnType<typeof line>) => ({ ...rest, name: `Credit for ${name}`, amount: amount && negate(amount) });
