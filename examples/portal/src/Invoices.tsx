import { useQuery } from "@apollo/client/react";
import { useState } from "react";
import { downloadInvoice } from "./download";
import { day, money } from "./format";
import { graphql } from "./gql";
import type { InvoiceRowFragment } from "./gql/graphql";
import { paidWith } from "./paidWith";
import { Failure, Loading, More } from "./states";

graphql(`
  fragment InvoiceRow on Invoice {
    id invoiceNumber invoiceDate dueDate currency amount balance paymentState paymentAmount creditMemoAmount
    payments(first: 10, inEffect: true, sort: { field: EFFECTIVE_DATE }) {
      nodes {
        id type effectiveDate
        paymentMethodSnapshot { id type creditCardType creditCardMaskNumber bankTransferAccountNumberMask achAccountNumberMask }
      }
      aggregate { currency sum { amount } }
      pageInfo { hasNextPage }
    }
  }
`);

// inEffect leaves out drafts, and invoices that were cancelled or reversed.
const query = graphql(`
  query Invoices($accountId: ID!, $after: String) {
    account(id: $accountId) {
      id
      invoices(first: 5, after: $after, inEffect: true, sort: { field: INVOICE_DATE, direction: DESC }) {
        edges {
          cursor
          node { ...InvoiceRow }
        }
        pageInfo { hasNextPage endCursor }
      }
    }
  }
`);

export function Invoices({ accountId }: { accountId: string }) {
  const { data, error, loading, fetchMore, refetch } = useQuery(query, { variables: { accountId } });
  const invoices = data?.account?.invoices;

  return (
    <section className="card" aria-labelledby="invoices">
      <h2 id="invoices">Invoices</h2>
      {error ? (
        <Failure what="your invoices" error={error} retry={refetch} />
      ) : !data ? (
        <Loading what="your invoices" />
      ) : !invoices?.edges.length ? (
        <p className="empty">No invoices yet.</p>
      ) : (
        <>
          <table>
            <thead>
              <tr>
                <th>Invoice</th>
                <th>Issued</th>
                <th>Paid with</th>
                <th className="number">Amount</th>
                <th className="number">Status</th>
                <th className="number">Download</th>
              </tr>
            </thead>
            <tbody>
              {invoices.edges.map(({ node }) => <Row key={node.id} invoice={node} />)}
            </tbody>
          </table>
          {invoices.pageInfo.hasNextPage && (
            <More label="Load more" what="more invoices" loading={loading} load={() => fetchMore({ variables: { after: invoices.pageInfo.endCursor } })} />
          )}
        </>
      )}
    </section>
  );
}

function Row({ invoice }: { invoice: InvoiceRowFragment }) {
  const [downloading, setDownloading] = useState(false);
  const [error, setError] = useState<Error>();

  async function download() {
    setError(undefined);
    setDownloading(true);
    await downloadInvoice(invoice.id).catch(setError);
    setDownloading(false);
  }

  return (
    <>
      <tr>
        <th scope="row">{invoice.invoiceNumber}</th>
        <td className="issued">{day(invoice.invoiceDate)}</td>
        <td className="paid-with">{paidWith(invoice).map((name, index) => <div key={index}>{name}</div>)}</td>
        <td className="number amount">{money(invoice.amount, invoice.currency)}</td>
        <td className="number status"><Status invoice={invoice} /></td>
        <td className="number download">
          <button aria-label={`Download ${invoice.invoiceNumber} as PDF`} disabled={downloading} onClick={download}>PDF</button>
        </td>
      </tr>
      {error && (
        <tr className="failed">
          <td colSpan={6}><Failure what={`the PDF of ${invoice.invoiceNumber}`} error={error} retry={download} /></td>
        </tr>
      )}
    </>
  );
}

function Status({ invoice: { paymentState, balance, currency, dueDate } }: { invoice: InvoiceRowFragment }) {
  if (paymentState === "PAID") return <span className="badge paid">Paid</span>;
  if (paymentState !== "OPEN" && paymentState !== "OVERDUE") return null;
  return (
    <>
      <span className="badge open">{money(balance, currency)} {paymentState.toLowerCase()}</span>
      <small>due {day(dueDate)}</small>
    </>
  );
}
