// The cache set-ups that the manual gives, against the gateway.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { parse } from "graphql";
import { HttpLink } from "../examples/portal/node_modules/@apollo/client/core/index.js";
import { createClient as createApolloClient } from "../examples/portal/src/apollo";
import { inRepository, query, startGateway } from "./gateway";
import { npmTool, project } from "./project";

const gateway = await startGateway();
after(gateway.stop);
const url = `${gateway.url}/graphql`;
const growingLists = { Account: ["invoices", "transactions"] };

const urqlApp = project({ "client.mts": readFileSync(inRepository("examples/urql/client.ts"), "utf8") });
const { createClient: createUrqlClient } = await import(urqlApp.path("client.mts"));

/** ask goes through the cache. more loads the page after a cursor, and returns all that the list then shows. */
interface Client {
  ask(text: string): Promise<any>;
  more(text: string, after: string): Promise<any>;
}

const clients: Record<string, (fetch: typeof globalThis.fetch) => Client> = {
  "Apollo Client"(fetch) {
    const client = createApolloClient({ link: new HttpLink({ uri: url, fetch }), growingLists, development: true });
    return {
      ask: async (text) => (await client.query({ query: parse(text) })).data,
      async more(text, after) {
        await client.watchQuery({ query: parse(text) }).fetchMore({ variables: { after } });
        return client.readQuery({ query: parse(text) });
      },
    };
  },
  urql(fetch) {
    const client = createUrqlClient({ url, fetch, growingLists, development: true });
    async function ask(text: string, after?: string) {
      const { data, error } = await client.query(text, { after }).toPromise();
      assert.ifError(error);
      return data;
    }
    return { ask, more: ask };
  },
};

const plain = (data: unknown) => JSON.parse(JSON.stringify(data, (key, value) => (key === "__typename" ? undefined : value)));
const ofAccount = (selection: string, variables = "") => `query Test${variables} { account(number: "A00000001") { id ${selection} } }`;
const truth = async (text: string) => (await query(gateway.url, text)).data;

test("the urql set-up passes the type checker", () => {
  const checked = urqlApp.run(npmTool("tsc"), "--noEmit", "--strict", "--skipLibCheck", "--module", "preserve", "client.mts");
  assert.equal(checked.status, 0, checked.output);
});

for (const [name, create] of Object.entries(clients)) {
  test(`${name} keeps lists with different filters apart, and answers again from its cache`, async () => {
    let requests = 0;
    const client = create((...args) => (requests++, fetch(...args)));
    const owed = (filter: string) => `invoices(inEffect: true, filter: { dueDate: ${filter} }) { aggregate { currency sum { balance } } }`;
    const aging = ofAccount(`upTo30: ${owed('{ gte: "2026-11-18", lt: "2026-12-18" }')} upTo60: ${owed('{ gte: "2026-10-19", lt: "2026-11-18" }')} older: ${owed('{ lt: "2026-10-19" }')}`);
    const want = await truth(aging);
    assert.match(JSON.stringify(want), /"773\.5"/);
    assert.deepEqual([plain(await client.ask(aging)), plain(await client.ask(aging)), requests], [want, want, 1]);
  });

  test(`${name} adds each page to nodes and to edges`, async () => {
    for (const [list, rows] of [["invoices", "nodes { id }"], ["transactions", "edges { cursor node { id } }"]]) {
      const client = create(fetch);
      const page = (first: number) => ofAccount(`list: ${list}(first: ${first}, after: $after, inEffect: true) { totalCount ${rows} pageInfo { hasNextPage endCursor } }`, "($after: String)");
      const ids = ({ account: { list } }: any) => [list.totalCount, ...(list.nodes ?? list.edges.map(({ node }: any) => node)).map(({ id }: any) => id)];
      let shown = await client.ask(page(3));
      for (const _ of [2, 3]) shown = await client.more(page(3), shown.account.list.pageInfo.endCursor);
      assert.deepEqual(ids(shown), ids(await truth(page(9))));
    }
  });

  test(`${name} does not serve a count from the groups of an earlier sum`, async () => {
    const client = create(fetch);
    const [sum, count] = ["currency count sum { balance }", "count"].map((selection) => `query Test { accounts { aggregate { ${selection} } } }`);
    assert.ok((await client.ask(sum)).accounts.aggregate.length > 1);
    assert.deepEqual(plain(await client.ask(count)), await truth(count));
  });

  test(`${name} prints the gateway's warnings`, async (t) => {
    const warn = t.mock.method(console, "warn", () => {});
    await create(fetch).ask(ofAccount("invoices { totalCount }"));
    assert.match(warn.mock.calls.map((call) => call.arguments[0]).join("\n"), /^(Test: )?NOT_IN_EFFECT at account\.invoices: .*$/);
  });
}
