import { useQuery } from "@apollo/client/react";
import { day, money } from "./format";
import { graphql } from "./gql";
import type { ZuoraTransactionKind } from "./gql/graphql";
import { Failure, Loading, More } from "./states";

// The gateway merges the five lists, so one cursor pages through them all.
const query = graphql(`
  query History($accountId: ID!, $after: String) {
    account(id: $accountId) {
      id
      transactions(first: 6, after: $after, inEffect: true) {
        nodes { id kind number date amount currency }
        pageInfo { hasNextPage endCursor }
      }
    }
  }
`);

const names: Record<ZuoraTransactionKind, string> = { INVOICE: "Invoice", DEBIT_MEMO: "Extra charge", CREDIT_MEMO: "Credit", PAYMENT: "Payment", REFUND: "Refund" };

export function History({ accountId }: { accountId: string }) {
  const { data, error, loading, fetchMore, refetch } = useQuery(query, { variables: { accountId } });
  const history = data?.account?.transactions;

  return (
    <section className="card" aria-labelledby="history">
      <h2 id="history">Billing history</h2>
      {error ? (
        <Failure what="your billing history" error={error} retry={refetch} />
      ) : !data ? (
        <Loading what="your billing history" />
      ) : !history?.nodes.length ? (
        <p className="empty">Nothing has been billed or paid yet.</p>
      ) : (
        <>
          <ul className="lines">
            {history.nodes.map(({ id, kind, number, date, amount, currency }) => (
              <li key={id}>
                <span>{names[kind]} {number}<small>{day(date)}</small></span>
                <data className="number" value={amount ?? undefined}>{money(amount, currency)}</data>
              </li>
            ))}
          </ul>
          {history.pageInfo.hasNextPage && (
            <More label="Show earlier" what="earlier history" loading={loading} load={() => fetchMore({ variables: { after: history.pageInfo.endCursor } })} />
          )}
        </>
      )}
    </section>
  );
}
