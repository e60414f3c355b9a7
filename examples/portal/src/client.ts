import { ApolloClient, HttpLink, InMemoryCache } from "@apollo/client";
import { relayStylePagination } from "@apollo/client/utilities";

export const client = new ApolloClient({
  link: new HttpLink({
    uri: import.meta.env.VITE_GATEWAY_URL,
    // A real portal gets this token from its identity provider, never from its build.
    headers: { Authorization: `Bearer ${import.meta.env.VITE_TOKEN}` },
  }),
  cache: new InMemoryCache({
    // A cursor belongs to one filter and sort, so each pair is a list of its own.
    typePolicies: { Account: { fields: { invoices: relayStylePagination(["filter", "sort"]) } } },
  }),
});
