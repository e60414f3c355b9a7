import Big from "big.js";
import { day, isZero } from "./format";
import type { InvoiceRowFragment } from "./gql/graphql";

type Payment = NonNullable<InvoiceRowFragment["payments"]>["nodes"][number];

/** Names what paid an invoice. It gives no amounts, since a payment's may cover other invoices too. */
export function paidWith({ payments, paymentAmount, creditMemoAmount }: InvoiceRowFragment): string[] {
  const names = payments?.nodes.map((payment) => `${method(payment)} · ${day(payment.effectiveDate, { month: "short", day: "numeric" })}`) ?? [];
  // A customer does not see a payment that another account made.
  const unseen = Big(paymentAmount ?? 0).gt(payments?.aggregate?.[0]?.sum.amount ?? 0);
  if (unseen || payments?.pageInfo.hasNextPage) names.push("Other payment");
  if (creditMemoAmount && !isZero(creditMemoAmount)) names.push("Credit");
  return names;
}

/** The snapshot is the method as it was when it paid. The method itself may have been changed since. */
function method({ paymentMethodSnapshot: snapshot, type }: Payment): string {
  if (!snapshot) return type === "External" ? "Offline payment" : "Payment";
  const name = snapshot.creditCardType ?? snapshot.type?.replace("BankTransfer", "Bank transfer") ?? "Payment";
  const mask = snapshot.creditCardMaskNumber ?? snapshot.bankTransferAccountNumberMask ?? snapshot.achAccountNumberMask;
  return mask ? `${name} •••• ${mask.slice(-4)}` : name;
}
