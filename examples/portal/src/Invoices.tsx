import { useQuery } from "@apollo/client/react";
import { useState } from "react";
import { day, type Decimal, isZero, money } from "./format";
import { graphql } from "./gql";
import { Failure, Loading } from "./states";

const query = graphql(`
  query Invoices($accountId: ID!, $after: String) {
    account(id: $accountId) {
      id
      invoices(
        first: 5
        after: $after
        filter: { status: { eq: "Posted" } }
        sort: { field: INVOICE_DATE, direction: DESC }
      ) {
        edges {
          cursor
          node { id invoiceNumber invoiceDate dueDate currency amount balance }
        }
        pageInfo { hasNextPage endCursor }
      }
    }
  }
`);

export function Invoices({ accountId }: { accountId: string }) {
  const { data, error, loading, fetchMore, refetch } = useQuery(query, { variables: { accountId } });
  const [pageError, setPageError] = useState<Error>();
  const invoices = data?.account?.invoices;

  // relayStylePagination, in client.ts, appends the page to the cached list.
  async function loadMore() {
    setPageError(undefined);
    await fetchMore({ variables: { after: invoices?.pageInfo.endCursor } }).catch(setPageError);
  }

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
                <th className="wide">Issued</th>
                <th className="wide">Due</th>
                <th className="number">Amount</th>
                <th className="number">Status</th>
              </tr>
            </thead>
            <tbody>
              {invoices.edges.map(({ node }) => (
                <tr key={node.id}>
                  <th scope="row">{node.invoiceNumber}</th>
                  <td className="wide">{day(node.invoiceDate)}</td>
                  <td className="wide">{day(node.dueDate)}</td>
                  <td className="number">{money(node.amount, node.currency)}</td>
                  <td className="number">{node.balance && <Status balance={node.balance} currency={node.currency} />}</td>
                </tr>
              ))}
            </tbody>
          </table>
          {pageError ? (
            <Failure what="more invoices" error={pageError} retry={loadMore} />
          ) : (
            invoices.pageInfo.hasNextPage && (
              <button className="more" disabled={loading} onClick={loadMore}>
                {loading ? "Loading…" : "Load more"}
              </button>
            )
          )}
        </>
      )}
    </section>
  );
}

function Status({ balance, currency }: { balance: Decimal; currency?: string | null }) {
  if (isZero(balance)) return <span className="badge paid">Paid</span>;
  return <span className="badge open">{money(balance, currency)} open</span>;
}
