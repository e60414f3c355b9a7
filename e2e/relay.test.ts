import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { inRepository, query, startGateway } from "./gateway";

const gateway = await startGateway();
after(gateway.stop);
const schema = readFileSync(inRepository("schema.graphqls"), "utf8");

// Ids are Zuora's own and there is no Node interface, so a refetchable fragment starts at Query.
const fragment = `
  fragment Invoices_query on Query
  @argumentDefinitions(number: { type: "String!" }, first: { type: "Int", defaultValue: 2 }, after: { type: "String" })
  @refetchable(queryName: "InvoicesPageQuery") {
    account(number: $number) {
      invoices(first: $first, after: $after) @connection(key: "Invoices_invoices") {
        edges { node { invoiceNumber amount } }
      }
    }
  }`;

function compile(source: string) {
  const folder = mkdtempSync(join(tmpdir(), "relay-"));
  after(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, "src"));
  writeFileSync(join(folder, "src/Invoices.ts"), `graphql\`${source}\`;`);
  writeFileSync(join(folder, "schema.graphql"), schema);
  writeFileSync(join(folder, "relay.config.json"), JSON.stringify({ src: "src", schema: "schema.graphql", language: "typescript" }));
  const run = spawnSync(inRepository("e2e/node_modules/.bin/relay-compiler"), { cwd: folder, encoding: "utf8" });
  return { status: run.status, output: run.stdout + run.stderr, folder };
}

test("relay-compiler accepts a pagination fragment, and the query that it writes pages", async () => {
  const { status, output, folder } = compile(fragment);
  assert.equal(status, 0, output);
  const artifact = readFileSync(join(folder, "src/__generated__/InvoicesPageQuery.graphql.ts"), "utf8");
  const text: string = JSON.parse(/"text": (".*")/.exec(artifact)![1]);
  const page = async (variables: object) => (await query(gateway.url, text, {}, { number: "A00000001", ...variables })).data.account.invoices;

  const first = await page({});
  const second = await page({ after: first.pageInfo.endCursor });
  const nodes = (...pages: any[]) => pages.flatMap(({ edges }) => edges.map((edge: any) => edge.node));
  assert.equal(nodes(first, second).length, 4);
  assert.deepEqual(nodes(first, second), nodes(await page({ first: 4 })));
});

test("relay-compiler refuses a field that the schema lacks", () => {
  const { status, output } = compile(fragment.replace("amount", "colour"));
  assert.match(output, /no field `colour`/);
  assert.notEqual(status, 0);
});
