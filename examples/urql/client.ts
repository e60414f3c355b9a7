// An urql set-up with Graphcache for the gateway. Copy it as it is.
import { Client, type ClientOptions, fetchExchange, gql, makeOperation, mapExchange, type Operation } from "@urql/core";
import { cacheExchange, type KeyingConfig } from "@urql/exchange-graphcache";
import { relayPagination } from "@urql/exchange-graphcache/extras";
import { type ArgumentNode, Kind, print, visit } from "graphql";

interface Options extends Omit<ClientOptions, "exchanges"> {
  /** The lists that grow as `after` moves on, by their parent's type. Every other list is kept page by page. */
  growingLists?: Record<string, string[]>;
  development?: boolean;
}

export function createClient({ growingLists = {}, development = false, ...options }: Options) {
  const growing = Object.entries(growingLists).map(([type, lists]) => [type, Object.fromEntries(lists.map((list) => [list, relayPagination()]))]);
  return new Client({
    ...options,
    exchanges: [
      markAggregates,
      cacheExchange({ keys, resolvers: Object.fromEntries(growing) }),
      unmarkAggregates,
      ...(development ? [printWarnings] : []),
      fetchExchange,
    ],
  });
}

/** Whatever has no id is kept inside its parent. So is a preview's line, whose id is good only within one preview. */
const keys = new Proxy<KeyingConfig>({}, {
  get: (_, type) => (row: { id?: string }) => (String(type).endsWith("BillingPreviewItem") ? null : (row.id ?? null)),
});

// A sum splits the groups by currency and a count alone does not, so each operation needs groups of its own.
// Graphcache tells fields apart only by their arguments. So an aggregate gets one more, which the gateway never sees.
const mark = "operation";

function withAggregateArguments(operation: Operation, change: (given: readonly ArgumentNode[]) => ArgumentNode[]): Operation {
  const changed = visit(operation.query, {
    Field: { leave: (field) => (field.name.value === "aggregate" ? { ...field, arguments: change(field.arguments ?? []) } : undefined) },
  });
  // urql knows a document by a key that the copy would inherit, so it is made anew from its text.
  const query = changed === operation.query ? changed : gql(print(changed));
  return makeOperation(operation.kind, { ...operation, query }, { ...operation.context, earlierQuery: operation.query });
}

const unmarked = (given: readonly ArgumentNode[]) => given.filter(({ name }) => name.value !== mark);

const markAggregates = mapExchange({
  onOperation(operation) {
    const key: ArgumentNode = { kind: Kind.ARGUMENT, name: { kind: Kind.NAME, value: mark }, value: { kind: Kind.STRING, value: String(operation.key) } };
    return withAggregateArguments(operation, (given) => [...unmarked(given), key]);
  },
});

const unmarkAggregates = mapExchange({
  onOperation: (operation) => withAggregateArguments(operation, unmarked),
  onResult: (result) => ({ ...result, operation: { ...result.operation, query: result.operation.context.earlierQuery } }),
});

const printWarnings = mapExchange({
  onResult({ extensions }) {
    for (const { code, path, message } of extensions?.warnings ?? []) console.warn(`${code} at ${path.join(".")}: ${message}`);
  },
});
