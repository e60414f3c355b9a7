import assert from "node:assert/strict";
import { after, test } from "node:test";
import relay, { type ConcreteRequest, type EnvironmentConfig } from "relay-runtime";
import { bearer, command, query, startGateway } from "./gateway";
import { block, page } from "./manual";
import { npmTool, project } from "./project";

const gateway = await startGateway();
after(gateway.stop);
const schema = command("schema", "--client");

const sources = {
  Account: `query AccountQuery { account(number: "A00000001") { ...Invoices_account } }`,
  Invoices: `
    fragment Invoices_account on Account
    @argumentDefinitions(first: { type: "Int", defaultValue: 2 }, after: { type: "String" })
    @refetchable(queryName: "InvoicesPageQuery") {
      name
      invoices(first: $first, after: $after) @connection(key: "Invoices_invoices") {
        edges { node { invoiceNumber amount } }
      }
    }`,
  Usage: `
    query UsageQuery {
      account(number: "A00000001") {
        usages(first: 1) { nodes { __typename id quantity } }
        usageHistory(first: 1) { nodes { __typename id quantity } }
      }
    }`,
};

function compile(sources: Record<string, string>) {
  const app = project({ "relay.config.js": block(page("schema"), "relay.config.js"), "schema.graphql": schema });
  for (const [name, source] of Object.entries(sources)) app.write(`src/${name}.ts`, `graphql\`${source}\`;`);
  return { ...app, ...app.run(npmTool("relay-compiler")) };
}

const app = compile(sources);
assert.equal(app.status, 0, app.output);
app.write("src/package.json", `{"type": "module"}`);
const artifact = async (name: string) => (await import(app.path(`src/__generated__/${name}.graphql.ts`))).default;

const byNodeID: Partial<EnvironmentConfig> = { getDataID: (row: any) => row.nodeId };

/** Returns a function that runs a compiled query, and then reads it back from Relay's store. */
function startRelay(config: Partial<EnvironmentConfig>, headers = {}) {
  const environment = new relay.Environment({
    network: relay.Network.create(({ text }, variables) => query(gateway.url, text!, headers, variables) as Promise<any>),
    store: new relay.Store(new relay.RecordSource()),
    ...config,
  });
  const run = async (name: string, variables = {}): Promise<any> => {
    const request: ConcreteRequest = await artifact(name);
    environment.retain(relay.createOperationDescriptor(request, variables));
    return relay.fetchQuery(environment, request, variables).toPromise();
  };
  const read = async (fragment: string, reference: unknown): Promise<any> =>
    environment.lookup(relay.getSelector(await artifact(fragment), reference) as any).data;
  return { run, read };
}

for (const [who, headers] of Object.entries({ staff: {}, "its customer": bearer(command("token")) })) {
  test(`Relay pages a @refetchable fragment on an Account through node, as ${who}`, async () => {
    assert.match((await artifact("InvoicesPageQuery")).params.text, /node\(nodeId: \$nodeId\)/);
    const { run, read } = startRelay(byNodeID, headers);
    const { account } = await run("AccountQuery");
    const first = await read("Invoices_account", account);
    assert.equal(first.invoices.edges.length, 2);

    await run("InvoicesPageQuery", { nodeId: first.nodeId, first: 2, after: first.invoices.pageInfo.endCursor });
    const held = (await read("Invoices_account", account)).invoices.edges.map((edge: any) => edge.node.invoiceNumber);
    const { data } = await query(gateway.url, `{ account(number: "A00000001") { invoices(first: 4) { nodes { invoiceNumber } } } }`);
    assert.equal(held.length, 4);
    assert.deepEqual(held, data.account.invoices.nodes.map((node: any) => node.invoiceNumber));
  });
}

test("Relay holds a Usage and its UsageHistoryRecord apart by nodeId, and mixes them up by id", async (t) => {
  const typesHeld = async (config: Partial<EnvironmentConfig>) => {
    const { usages, usageHistory } = (await startRelay(config).run("UsageQuery")).account;
    assert.equal(usages.nodes[0].id, usageHistory.nodes[0].id);
    return [usages.nodes[0].__typename, usageHistory.nodes[0].__typename];
  };
  const complaints = t.mock.method(console, "error", () => {});
  assert.deepEqual(await typesHeld(byNodeID), ["Usage", "UsageHistoryRecord"]);
  assert.equal(complaints.mock.callCount(), 0);
  assert.equal(new Set(await typesHeld({})).size, 1);
});

test("relay-compiler takes a fragment on Query with schema.graphqls and no set-up, and its query pages", async () => {
  const app = project({
    "relay.config.json": JSON.stringify({ src: "src", schema: "schema.graphql", language: "typescript" }),
    "schema.graphql": command("schema"),
    "src/Invoices.ts": `graphql\`
      fragment Invoices_query on Query
      @argumentDefinitions(number: { type: "String!" }, first: { type: "Int", defaultValue: 2 }, after: { type: "String" })
      @refetchable(queryName: "InvoicesPageQuery") {
        account(number: $number) {
          invoices(first: $first, after: $after) @connection(key: "Invoices_invoices") { edges { node { invoiceNumber amount } } }
        }
      }\`;`,
  });
  const { status, output } = app.run(npmTool("relay-compiler"));
  assert.equal(status, 0, output);
  const text: string = JSON.parse(/"text": (".*")/.exec(app.read("src/__generated__/InvoicesPageQuery.graphql.ts"))![1]);
  const page = async (variables: object) => (await query(gateway.url, text, {}, { number: "A00000001", ...variables })).data.account.invoices;
  const first = await page({});
  const second = await page({ after: first.pageInfo.endCursor });
  const nodes = (...pages: any[]) => pages.flatMap(({ edges }) => edges.map((edge: any) => edge.node));
  assert.equal(nodes(first, second).length, 4);
  assert.deepEqual(nodes(first, second), nodes(await page({ first: 4 })));
});

test("relay-compiler refuses a field that the schema lacks", () => {
  const { status, output } = compile({ Invoices: sources.Invoices.replace("amount", "colour") });
  assert.match(output, /no field `colour`/);
  assert.notEqual(status, 0);
});
