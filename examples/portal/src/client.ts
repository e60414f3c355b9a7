import { ApolloClient, HttpLink, InMemoryCache } from "@apollo/client";
import { relayStylePagination } from "@apollo/client/utilities";
import { noteAge } from "./Age";

export const gatewayUrl = new URL(import.meta.env.VITE_GATEWAY_URL, location.href).href;

export const client = new ApolloClient({
  link: noteAge.concat(
    new HttpLink({
      uri: gatewayUrl,
      // A real portal gets this token from its identity provider, never from its build.
      headers: { Authorization: `Bearer ${import.meta.env.VITE_TOKEN}` },
    }),
  ),
  cache: new InMemoryCache({
    typePolicies: {
      // A cursor belongs to one set of arguments, so each set is a list of its own.
      Account: { fields: { invoices: relayStylePagination(["inEffect", "sort"]) } },
    },
  }),
});
