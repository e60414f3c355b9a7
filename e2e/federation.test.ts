// The second subgraphs, the join and the omit command are read from docs/federation.md, so its advice is what is tested.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { after, test } from "node:test";
import { composeServices as composeWithGuild } from "@theguild/federation-composition";
import { bearer, command, inRepository, query, sampleTenantFile, startGateway } from "./gateway";
import { block, page } from "./manual";
import { compose, composers, routers, startSupergraph } from "./supergraph";

const gateway = await startGateway();
after(gateway.stop);
const sdl = command("schema");
const ours = (sdl: string) => ({ sdl, url: gateway.url });

const manual = page("federation");
const [support, shop, join] = ["The support subgraph", "The shop subgraph", "A join across both"].map((title) => block(manual, title));

const omit = (...names: string[]) =>
  execFileSync(process.execPath, [inRepository("examples/federation/omit.mjs"), ...names], { input: sdl, encoding: "utf8", stdio: "pipe", maxBuffer: Infinity });
const sdlForShop = omit(.../omit\.mjs (.*) > /.exec(manual)![1].split(" "));

const accounts: any[] = (await query(gateway.url, "{ accounts(first: 200) { nodes { id accountNumber name balance billTo { workEmail } } } }")).data.accounts.nodes;
const [mine] = accounts;
const token = command("token", mine.accountNumber);

test("the schema command prints what _service does, given the same tenant file", async () => {
  const printed = command("schema", "--gateway-tenant-file", sampleTenantFile);
  assert.ok((await query(gateway.url, "{ _service { sdl } }")).data._service.sdl.trim() === printed);
});

for (const [by, composer] of Object.entries(composers)) {
  test(`a supergraph composed by ${by}`, async (t) => {
    const planOf = (account: any) => `Plan of ${account.accountNumber}`;
    const { url, zuoraCalls } = await startSupergraph(composer, ours(sdl), support, {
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
    assert.match(String(compose(composer, ours(sdl), shop).errors), /Order\.status/);

    const theirs = { id: "shop-1", accountNumber: mine.accountNumber, name: "The shop's name" };
    const { url } = await startSupergraph(composer, ours(sdlForShop), shop, {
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
      ours(omit("Account.name", "Query.account")),
      `extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key", "@shareable"])
       type Query { account: Account, page: PageInfo }
       type Account @key(fields: "id") { id: ID!, name: String, since: Date }
       type PageInfo @shareable { hasNextPage: Boolean!, hasPreviousPage: Boolean!, startCursor: String, endCursor: String }
       scalar Date`,
      { Query: { account: () => ({ id: mine.id, name: "Theirs" }) } },
    );
    assert.deepEqual(await query(url, "{ account { name balance } }"), { data: { account: { name: "Theirs", balance: mine.balance } } });
  });

  test(`${by} takes a supergraph that has its own Node, node and PageInfo`, async () => {
    const { url } = await startSupergraph(
      composer,
      ours(sdl),
      `extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key", "@shareable"])
       type Query { node(id: ID!): Node, page: PageInfo }
       interface Node { id: ID! }
       type Account implements Node @key(fields: "id") { id: ID! }
       type Ticket implements Node { id: ID! }
       type PageInfo @shareable { hasNextPage: Boolean!, hasPreviousPage: Boolean!, startCursor: String, endCursor: String }`,
      { Query: { node: (_: unknown, { id }: any) => ({ __typename: "Account", id }) } },
    );
    const reply = await query(url, `{ node(id: "${mine.id}") { id ... on Account { name } } accounts(first: 1) { pageInfo { hasNextPage } } }`);
    assert.deepEqual(reply, { data: { node: { id: mine.id, name: mine.name }, accounts: { pageInfo: { hasNextPage: true } } } });
  });
}

const [oldest, ...newer]: any[] = (await query(gateway.url, `{ subscription(number: "A-S00000001") { versions(sort: { field: VERSION }) { nodes { id name version status } } } }`))
  .data.subscription.versions.nodes;
const link = (...more: string[]) => `extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ${JSON.stringify(["@key", ...more])})`;

for (const [by, composer] of Object.entries(composers)) {
  for (const [through, router] of Object.entries(routers)) {
    test(`a subscription's name gives the latest version, and an id its own, composed by ${by} and through ${through}`, async () => {
      const start = (theirs: string, row: object) =>
        startSupergraph(composer, ours(sdl), `${link()} type Query { theirs: ZuoraSubscription } ${theirs}`, {
          Query: { theirs: () => row },
          ZuoraSubscription: { note: ({ name }: any) => `On ${name ?? oldest.name}` },
        }, router);
      const noted = ({ version, status }: any) => ({ version, status, note: `On ${oldest.name}` });

      const byName = await start(`type ZuoraSubscription @key(fields: "name") { name: String, note: String }`, { name: oldest.name });
      assert.deepEqual(await query(byName.url, "{ theirs { version status note } }"), { data: { theirs: noted(newer.at(-1)) } });
      const all = await query(byName.url, `{ subscription(id: "${oldest.id}") { version status note versions(sort: { field: VERSION }) { nodes { version status note } } } }`);
      assert.deepEqual(all, { data: { subscription: { ...noted(oldest), versions: { nodes: [oldest, ...newer].map(noted) } } } });

      for (const keys of [`@key(fields: "id")`, `@key(fields: "id") @key(fields: "name")`, `@key(fields: "name") @key(fields: "id")`]) {
        const name = keys.includes("name") ? "name: String" : "";
        const { url } = await start(`type ZuoraSubscription ${keys} { id: ID!, ${name} note: String }`, { id: oldest.id, name: oldest.name });
        for (const more of ["", "name"]) {
          const { version, status, note } = (await query(url, `{ theirs { ${more} version status note } }`)).data.theirs;
          assert.deepEqual({ version, status, note }, noted(oldest), keys);
        }
      }
    });
  }

  test(`${by} composes a schema of a few objects`, () => {
    const few = command("schema", "--gateway-objects", "Account,Contact");
    assert.doesNotMatch(few, /^type Invoice /m);
    assert.equal(compose(composer, ours(few), support).errors, undefined);
  });

  test(`${by} still composes what it did before name was a key`, () => {
    const before = sdl.replace(`@key(fields: "id") @key(fields: "name")`, `@key(fields: "id")`);
    assert.notEqual(before, sdl);
    for (const fields of [`note: String`, `name: String @external, note: String @requires(fields: "name")`, `name: String @override(from: "zuora")`]) {
      const theirs = `${link("@external", "@requires", "@override")} type Query { theirs: ZuoraSubscription } type ZuoraSubscription @key(fields: "id") { id: ID!, ${fields} }`;
      for (const published of [before, sdl]) assert.equal(compose(composer, ours(published), theirs).errors, undefined, fields);
    }
  });
}

test("the two mistakes that the manual warns of compose, and then give no data", async () => {
  const theirs = (type: string) => `
    extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key"])
    type Query { theirs: ${type} }
    type ${type} @key(fields: "id") { id: ID! }`;
  const ask = async (published: string, type: string, id: string) => {
    const { url } = await startSupergraph(composeWithGuild, ours(published), theirs(type), { Query: { theirs: () => ({ id }) } });
    return query(url, "{ theirs { balance } }");
  };
  assert.deepEqual(await ask(sdl, "Account", "shop-1"), { data: { theirs: { balance: null } } });
  const renamed = await ask(sdl.replace(/\bAccount\b/g, "ZuoraAccount"), "ZuoraAccount", mine.id);
  assert.match(JSON.stringify(renamed.errors), /Unknown type.*ZuoraAccount/);
});

test("omit.mjs leaves nothing of an omitted type, and refuses a name that the schema lacks", () => {
  assert.doesNotMatch(sdlForShop, /^(type|input|enum) Order(Connection\w*|Edge|Filter|Scan|Sort|SortField)? /m);
  assert.throws(() => omit("Account.nmae"), /no object type or field called Account\.nmae/);
});
