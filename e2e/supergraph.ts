// Composes our subgraph with another, and serves the two through a real router on loopback.
import assert from "node:assert/strict";
import { createServer } from "node:http";
import { after } from "node:test";
import { composeServices as composeWithApollo } from "@apollo/composition";
import { ApolloGateway, RemoteGraphQLDataSource } from "@apollo/gateway";
import { ApolloServer, type ApolloServerOptions, type BaseContext } from "@apollo/server";
import { ApolloServerPluginInlineTraceDisabled, ApolloServerPluginUsageReportingDisabled } from "@apollo/server/plugin/disabled";
import { startStandaloneServer } from "@apollo/server/standalone";
import { buildSubgraphSchema } from "@apollo/subgraph";
import { createGatewayRuntime, type GatewayPlugin } from "@graphql-hive/gateway-runtime";
import { composeServices as composeWithGuild } from "@theguild/federation-composition";
import { parse } from "graphql";
import { listen } from "./gateway";

// Otherwise @apollo/gateway probes cloud metadata addresses and reports to Apollo.
process.env.APOLLO_TELEMETRY_DISABLED = "true";
// With a token or key in these, the routers would report to their registries.
for (const name of Object.keys(process.env)) if (/^(HIVE_|APOLLO_(KEY|GRAPH))/.test(name)) delete process.env[name];

export const composers = { "@apollo/composition": composeWithApollo, "@theguild/federation-composition": composeWithGuild };
type Composer = (typeof composers)[keyof typeof composers];

/** Ours is the schema that is published, and the gateway that serves it. */
interface Ours {
  sdl: string;
  url: string;
}

export const compose = (composer: Composer, ours: Ours, theirs: string, theirURL = "http://127.0.0.1") =>
  composer([
    { name: "zuora", url: `${ours.url}/graphql`, typeDefs: parse(ours.sdl) },
    { name: "other", url: theirURL, typeDefs: parse(theirs) },
  ]);

async function startApolloServer(options: ApolloServerOptions<BaseContext>) {
  const plugins = [ApolloServerPluginUsageReportingDisabled(), ApolloServerPluginInlineTraceDisabled()];
  const server = new ApolloServer({ ...options, plugins, stopOnTerminationSignals: false });
  const { url } = await startStandaloneServer(server, {
    listen: { host: "127.0.0.1", port: 0 },
    context: async ({ req }) => ({ authorization: req.headers.authorization }),
  });
  after(() => server.stop());
  return url.replace(/\/$/, "");
}

/** A router serves the supergraph, shows onReply each reply of our subgraph, and returns its URL. */
type Router = (supergraph: string, onReply: (reply: any) => void) => Promise<string>;

export const routers = {
  "@apollo/gateway": (supergraphSdl, onReply) =>
    startApolloServer({
      gateway: new ApolloGateway({
        supergraphSdl,
        buildService: ({ name, url }) =>
          new RemoteGraphQLDataSource({
            url,
            willSendRequest({ request, context }) {
              if (context.authorization) request.http?.headers.set("authorization", context.authorization);
            },
            didReceiveResponse({ response }) {
              if (name === "zuora") onReply(response);
              return response;
            },
          }),
      }),
    }),

  async "Hive Gateway"(supergraph, onReply) {
    const watch: GatewayPlugin = {
      onSubgraphExecute: ({ subgraphName }) => ({ result }) => {
        if (subgraphName === "zuora") onReply(result);
      },
    };
    const runtime = createGatewayRuntime({
      supergraph,
      logging: false,
      propagateHeaders: {
        fromClientToSubgraphs: ({ request }) => ({ authorization: request.headers.get("authorization") }),
      },
      plugins: () => [watch],
    });
    const server = createServer(runtime);
    after(async () => {
      server.close();
      await runtime.dispose();
    });
    return `http://127.0.0.1:${await listen(server)}`;
  },
} satisfies Record<string, Router>;

/** Serves the supergraph and returns its URL, with the number of Zuora calls behind each request to our subgraph. */
export async function startSupergraph(composer: Composer, ours: Ours, theirs: string, resolvers: Record<string, any>, router: Router = routers["@apollo/gateway"]) {
  const theirURL = await startApolloServer({ schema: buildSubgraphSchema({ typeDefs: parse(theirs), resolvers }) });
  const { supergraphSdl, errors } = compose(composer, ours, theirs, theirURL);
  assert.deepEqual(errors?.map((error) => error.message), undefined);
  const zuoraCalls: number[] = [];
  return { url: await router(supergraphSdl!, (reply) => zuoraCalls.push(reply.extensions?.cost?.zuoraCalls)), zuoraCalls };
}
