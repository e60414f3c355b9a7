import { HttpLink } from "@apollo/client";
import { noteAge } from "./Age";
import { createClient } from "./apollo";

export const gatewayUrl = new URL(import.meta.env.VITE_GATEWAY_URL, location.href).href;

export const client = createClient({
  link: noteAge.concat(
    new HttpLink({
      uri: gatewayUrl,
      // A real portal gets this token from its identity provider, never from its build.
      headers: { Authorization: `Bearer ${import.meta.env.VITE_TOKEN}` },
    }),
  ),
  growingLists: { Account: ["invoices", "transactions"] },
  development: import.meta.env.DEV,
});
