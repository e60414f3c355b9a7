import { ApolloProvider } from "@apollo/client/react";
import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { Account } from "./Account";
import { client } from "./client";

createRoot(document.getElementById("root")!).render(
  <StrictMode>
    <ApolloProvider client={client}>
      <main>
        <Account />
      </main>
    </ApolloProvider>
  </StrictMode>,
);
