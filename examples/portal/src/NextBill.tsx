import { useQuery } from "@apollo/client/react";
import { useState } from "react";
import { nextBillDay, today } from "./dates";
import { day, type Decimal, money, negate, sum } from "./format";
import { graphql } from "./gql";
import type { PreviewLineFragment } from "./gql/graphql";
import { Failure, Loading } from "./states";

graphql(`
  fragment PreviewLine on BillingPreviewItem {
    subscriptionNumber chargeName serviceStartDate serviceEndDate chargeAmount amountWithoutTax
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
  const lines = [...(preview?.invoiceItems ?? []).map(line), ...(preview?.creditMemoItems ?? []).map(line).map(asCredit)];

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
            {lines.map(({ name, detail, amount }, index) => (
              <li key={index}>
                <span>{name}<small>{detail}</small></span>
                <data className="number" value={amount ?? undefined}>{money(amount, currency)}</data>
              </li>
            ))}
          </ul>
        </>
      )}
    </section>
  );
}

/** A preview has no aggregate. One missing amount makes the total unknown, not smaller. */
const total = (amounts: (Decimal | null | undefined)[]) => (amounts.every((amount) => amount != null) ? sum(amounts) : undefined);

const line = (item: PreviewLineFragment) => ({
  name: item.chargeName,
  detail: `${item.subscriptionNumber ? `${item.subscriptionNumber} · ` : ""}${day(item.serviceStartDate)} – ${day(item.serviceEndDate)}`,
  amount: item.amountWithoutTax ?? item.chargeAmount,
});

const asCredit = ({ name, detail, amount }: ReturnType<typeof line>) => ({ name: `Credit for ${name}`, detail, amount: amount && negate(amount) });
