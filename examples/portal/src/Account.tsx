import { useQuery } from "@apollo/client/react";
import { Age } from "./Age";
import { today } from "./dates";
import { day, money } from "./format";
import { Fund } from "./Fund";
import { graphql } from "./gql";
import { History } from "./History";
import { Invoices } from "./Invoices";
import { NextBill } from "./NextBill";
import { Plan } from "./Plan";
import { Failure, Loading } from "./states";
import { Usage } from "./Usage";

// No account is named: the gateway shows a customer only the accounts in their token.
const query = graphql(`
  query Account {
    accounts(first: 1) {
      nodes {
        id
        name
        accountNumber
        currency
        balance
        autoPay
        billCycleDay
        paymentTerm
        lastInvoiceDate
        billTo { id firstName lastName workEmail }
      }
    }
  }
`);

export function Account() {
  const { data, error, refetch } = useQuery(query);
  if (error) return <Failure what="your account" error={error} retry={refetch} />;
  if (!data) return <Loading what="your account" />;
  const account = data.accounts?.nodes[0];
  if (!account) return <p className="empty">There is no billing account for this sign-in.</p>;

  return (
    <>
      <header>
        <p>Billing · {account.accountNumber}</p>
        <h1>{account.name}</h1>
        <Age />
      </header>
      <dl className="facts">
        <div className="card">
          <dt>Balance</dt>
          <dd>{money(account.balance, account.currency)}</dd>
          <dd>{account.autoPay ? "Paid automatically" : "Paid by invoice"}</dd>
        </div>
        <div className="card">
          <dt>Last invoice</dt>
          <dd>{day(account.lastInvoiceDate)}</dd>
          <dd>{account.paymentTerm}</dd>
        </div>
        <div className="card">
          <dt>Billing contact</dt>
          <dd>{account.billTo ? `${account.billTo.firstName ?? ""} ${account.billTo.lastName ?? ""}` : "None"}</dd>
          <dd>{account.billTo?.workEmail}</dd>
        </div>
      </dl>
      <div className="pair">
        <Plan accountId={account.id} />
        <NextBill accountId={account.id} billCycleDay={account.billCycleDay || 1} />
      </div>
      <Invoices accountId={account.id} />
      <History accountId={account.id} />
      <Fund accountId={account.id} />
      <Usage accountId={account.id} lastMonth={account.lastInvoiceDate ?? today()} />
    </>
  );
}
