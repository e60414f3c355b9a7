import { ApolloClient, HttpLink, InMemoryCache } from "@apollo/client";
import { relayStylePagination } from "@apollo/client/utilities";

export const gatewayUrl = new URL(import.meta.env.VITE_GATEWAY_URL, location.href).href;

export const client = new ApolloClient({
  link: new HttpLink({
    uri: gatewayUrl,
    // A real portal gets this token from its identity provider, never from its build.
    headers: { Authorization: `Bearer ${import.meta.env.VITE_TOKEN}` },
  }),
  cache: new InMemoryCache({
    typePolicies: {
      // A cursor belongs to one filter and sort, so each pair is a list of its own.
      Account: { fields: { invoices: relayStylePagination(["filter", "sort"]) } },
      PrepaidBalanceFund: {
        fields: {
          // relayStylePagination needs edges, and this list is read as nodes.
          dailyConsumptionSummaries: {
            keyArgs: false,
            merge(known, page, { args }) {
              // A row that comes twice must not be added up twice.
              const rows = [...(args?.after ? known.nodes : []), ...page.nodes];
              return { ...page, nodes: [...new Map(rows.map((row) => [row.__ref, row])).values()] };
            },
          },
        },
      },
    },
  }),
});
