// An Apollo Client set-up for the gateway. It knows nothing of this portal, so copy it as it is.
import { ApolloClient, ApolloLink, type FieldPolicy, InMemoryCache } from "@apollo/client";
import { print } from "graphql";
import { tap } from "rxjs";

interface Options {
  link: ApolloLink;
  /** The lists that grow with fetchMore, by their parent's type. Every other list is kept page by page. */
  growingLists?: Record<string, string[]>;
  development?: boolean;
}

export function createClient({ link, growingLists = {}, development = false }: Options) {
  const growing = Object.entries(growingLists).map(([type, lists]) => [type, { fields: Object.fromEntries(lists.map((list) => [list, growingList])) }]);
  return new ApolloClient({
    link: development ? printWarnings.concat(link) : link,
    cache: new InMemoryCache({
      // Patterns, so that they hold under a type prefix too.
      possibleTypes: { AnyList: [".*Connection$"], AnyPart: [".*(BillingPreview|SubscriptionMetrics|ZuoraTenant|PageInfo)$"], AnyPreviewLine: [".*BillingPreviewItem$"] },
      typePolicies: {
        AnyList: { merge: true, fields: { aggregate } },
        AnyPart: { merge: true },
        // Its id is good only within one preview.
        AnyPreviewLine: { keyFields: false },
        ...Object.fromEntries(growing),
      },
    }),
  });
}

/** A sum splits the groups by currency and a count alone does not, so each selection has groups of its own. */
const aggregate: FieldPolicy = {
  keyArgs(args, { field, variables }) {
    const selection = field?.selectionSet ? print(field.selectionSet) : "";
    return JSON.stringify([args, selection, selection.includes("$") && variables]);
  },
};

interface List { nodes?: unknown[]; edges?: unknown[]; pageInfo?: { endCursor?: string | null } }

const growingList: FieldPolicy<List> = {
  // Each filter, scan, sort and size is a list of its own.
  keyArgs: (args) => JSON.stringify({ ...args, after: undefined }),
  merge(existing = {}, incoming, { args }) {
    const { nodes, edges, pageInfo, ...totals } = existing;
    if (!incoming.nodes && !incoming.edges && !incoming.pageInfo) return { ...existing, ...incoming };
    if (!args?.after || !pageInfo) return { ...totals, ...incoming };
    if (args.after !== pageInfo.endCursor) return existing; // a page that came twice
    const joined = (before?: unknown[], next?: unknown[]) => before && next && [...before, ...next];
    return { ...totals, ...incoming, nodes: joined(nodes, incoming.nodes), edges: joined(edges, incoming.edges) };
  },
};

/** Apollo Client drops a reply's extensions, and with them the gateway's warnings. */
const printWarnings = new ApolloLink((operation, forward) =>
  forward(operation).pipe(
    tap(({ extensions }) => {
      for (const { code, path, message } of extensions?.warnings ?? []) console.warn(`${operation.operationName}: ${code} at ${path.join(".")}: ${message}`);
    }),
  ),
);
