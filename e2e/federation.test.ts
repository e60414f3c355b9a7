// The second subgraphs, the join and the omit command are read from docs/federation.md, so its advice is what is tested.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { composeServices as composeWithApollo } from "@apollo/composition";
import { ApolloGateway, LocalGraphQLDataSource, RemoteGraphQLDataSource } from "@apollo/gateway";
import { ApolloServer } from "@apollo/server";
import { ApolloServerPluginUsageReportingDisabled } from "@apollo/server/plugin/disabled";
import { startStandaloneServer } from "@apollo/server/standalone";
import { buildSubgraphSchema } from "@apollo/subgraph";
import { composeServices as composeWithGuild } from "@theguild/federation-composition";
import { parse } from "graphql";
import { bearer, command, inRepository, query, startGateway } from "./gateway";

// Otherwise @apollo/gateway probes cloud metadata addresses and reports to Apollo.
process.env.APOLLO_TELEMETRY_DISABLED = "true";

const gateway = await startGateway();
after(gateway.stop);
const sdl = command("schema");

const manual = readFileSync(inRepository("docs/federation.md"), "utf8");
const block = (title: string) => manual.split(`\`\`\`gql\n# ${title}\n`)[1].split("```")[0];
const [support, shop, join] = ["The support subgraph", "The shop subgraph", "A join across both"].map(block);

const omit = (...names: string[]) =>
  execFileSync(process.execPath, [inRepository("examples/federation/omit.mjs"), ...names], { input: sdl, encoding: "utf8", stdio: "pipe" });
const sdlForShop = omit(.../omit\.mjs (.*) > /.exec(manual)![1].split(" "));

const composers = { "@apollo/composition": composeWithApollo, "@theguild/federation-composition": composeWithGuild };
type Composer = (typeof composers)[keyof typeof composers];

const compose = (composer: Composer, ours: string, theirs: string) =>
  composer([
    { name: "zuora", url: `${gateway.url}/graphql`, typeDefs: parse(ours) },
    { name: "other", url: "in-process", typeDefs: parse(theirs) },
  ]);

/** Serves the supergraph and returns its URL, with the number of Zuora calls behind each request to our subgraph. */
async function startSupergraph(composer: Composer, ours: string, theirs: string, resolvers: Record<string, any>) {
  const { supergraphSdl, errors } = compose(composer, ours, theirs);
  assert.deepEqual(errors?.map((error) => error.message), undefined);
  const zuoraCalls: number[] = [];
  const server = new ApolloServer({
    plugins: [ApolloServerPluginUsageReportingDisabled()],
    gateway: new ApolloGateway({
      supergraphSdl: supergraphSdl!,
      buildService: ({ name, url }) =>
        name === "other"
          ? new LocalGraphQLDataSource(buildSubgraphSchema({ typeDefs: parse(theirs), resolvers }))
          : new RemoteGraphQLDataSource({
              url,
              willSendRequest({ request, context }) {
                if (context.authorization) request.http?.headers.set("authorization", context.authorization);
              },
              didReceiveResponse({ response }) {
                zuoraCalls.push(response.extensions?.cost?.zuoraCalls);
                return response;
              },
            }),
    }),
  });
  const { url } = await startStandaloneServer(server, {
    listen: { host: "127.0.0.1", port: 0 },
    context: async ({ req }) => ({ authorization: req.headers.authorization }),
  });
  after(() => server.stop());
  return { url: url.replace(/\/$/, ""), zuoraCalls };
}

const accounts: any[] = (await query(gateway.url, "{ accounts(first: 200) { nodes { id accountNumber name balance billTo { workEmail } } } }")).data.accounts.nodes;
const [mine] = accounts;
const token = command("token", mine.accountNumber);

test("the schema command prints what _service does", async () => {
  assert.equal((await query(gateway.url, "{ _service { sdl } }")).data._service.sdl.trim(), sdl);
});

for (const [by, composer] of Object.entries(composers)) {
  test(`a supergraph composed by ${by}`, async (t) => {
    const planOf = (account: any) => `Plan of ${account.accountNumber}`;
    const { url, zuoraCalls } = await startSupergraph(composer, sdl, support, {
      Query: { tickets: () => accounts.map(({ accountNumber }) => ({ subject: "Help", account: { accountNumber } })) },
      Account: { supportPlan: planOf },
    });
    const ticket = (account: any, { name = null, balance = null, billTo = null } = account) => ({
      subject: "Help",
      account: { supportPlan: planOf(account), name, balance, billTo },
    });

    await t.test("joins 200 accounts and their contacts in 3 Zuora calls", async () => {
      assert.equal(accounts.length, 200);
      assert.deepEqual(await query(url, join), { data: { tickets: accounts.map((account) => ticket(account)) } });
      assert.deepEqual(zuoraCalls, [3]);
    });

    await t.test("joins from our rows to the other subgraph", async () => {
      const reply = await query(url, `{ account(id: "${mine.id}") { name supportPlan } }`);
      assert.deepEqual(reply, { data: { account: { name: mine.name, supportPlan: planOf(mine) } } });
    });

    await t.test("shows a customer only their own account", async () => {
      const reply = await query(url, join, bearer(token));
      assert.deepEqual(reply, { data: { tickets: accounts.map((account) => ticket(account, account === mine ? mine : {})) } });
    });

    await t.test("shows a damaged token nothing", async () => {
      const reply = await query(url, join, bearer(`${token}x`));
      assert.equal(reply.errors?.[0].extensions.code, "UNAUTHENTICATED");
      assert.deepEqual(reply.data.tickets, accounts.map((account) => ticket(account, {})));
    });
  });

  test(`${by} refuses another Account and Order, until ours are trimmed`, async () => {
    assert.match(String(compose(composer, sdl, shop).errors), /Order\.status/);

    const theirs = { id: "shop-1", accountNumber: mine.accountNumber, name: "The shop's name" };
    const { url } = await startSupergraph(composer, sdlForShop, shop, {
      Query: { orders: () => [{ id: "1", status: 2, account: theirs }] },
      Account: { __resolveReference: ({ accountNumber }: any) => (accountNumber === theirs.accountNumber ? theirs : null) },
    });
    const account = { id: theirs.id, name: theirs.name, balance: mine.balance };
    const reply = await query(url, `{
      orders { status account { id name balance } }
      accounts(filter: { id: { eq: "${mine.id}" } }) { nodes { id name balance } }
    }`);
    assert.deepEqual(reply, { data: { orders: [{ status: 2, account }], accounts: { nodes: [account] } } });
  });

  test(`${by} merges an Account that has Zuora's id, and a shared PageInfo`, async () => {
    const { url } = await startSupergraph(
      composer,
      omit("Account.name", "Query.account"),
      `extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key", "@shareable"])
       type Query { account: Account, page: PageInfo }
       type Account @key(fields: "id") { id: ID!, name: String, since: Date }
       type PageInfo @shareable { hasNextPage: Boolean!, hasPreviousPage: Boolean!, startCursor: String, endCursor: String }
       scalar Date`,
      { Query: { account: () => ({ id: mine.id, name: "Theirs" }) } },
    );
    assert.deepEqual(await query(url, "{ account { name balance } }"), { data: { account: { name: "Theirs", balance: mine.balance } } });
  });
}

test("the two mistakes that the manual warns of compose, and then give no data", async () => {
  const theirs = (type: string) => `
    extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key"])
    type Query { theirs: ${type} }
    type ${type} @key(fields: "id") { id: ID! }`;
  const ask = async (ours: string, type: string, id: string) => {
    const { url } = await startSupergraph(composeWithGuild, ours, theirs(type), { Query: { theirs: () => ({ id }) } });
    return query(url, "{ theirs { balance } }");
  };
  assert.deepEqual(await ask(sdl, "Account", "shop-1"), { data: { theirs: { balance: null } } });
  const renamed = await ask(sdl.replace(/\bAccount\b/g, "ZuoraAccount"), "ZuoraAccount", mine.id);
  assert.match(JSON.stringify(renamed.errors), /Unknown type.*ZuoraAccount/);
});

test("omit.mjs leaves nothing of an omitted type, and refuses a name that the schema lacks", () => {
  assert.doesNotMatch(sdlForShop, /^(type|input|enum) Order(Connection|Edge|Filter|Sort|SortField)? /m);
  assert.throws(() => omit("Account.nmae"), /no object type or field called Account\.nmae/);
});
