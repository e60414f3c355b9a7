import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { buildSchema, type GraphQLObjectType, parse, validate, validateSchema } from "graphql";
import { command, inRepository, sampleTenantFile, startGateway } from "./gateway";
import { block, page } from "./manual";
import { npmTool, project } from "./project";

const tenantFile = project({ "tenant.json": command("discover") }).path("tenant.json");
const gateway = await startGateway({ GATEWAY_TENANT_FILE: tenantFile });
after(gateway.stop);
const schema = command("schema", "--client", "--gateway-tenant-file", tenantFile);
const manual = page("schema");

const accountsQuery = `query Accounts($filter: AccountFilter) {
  accounts(filter: $filter) { nodes { accountNumber Region__c LedgerKey__c IsReference__c OnboardedAt__c } }
}`;

test("graphql-js builds the client's and the customer's schema", () => {
  for (const settings of [[], ["--gateway-tenant-file", sampleTenantFile, "--gateway-type-prefix", "Zuora"]]) {
    for (const form of ["--client", "--customer"]) assert.deepEqual(validateSchema(buildSchema(command("schema", form, ...settings))), []);
  }
  const staffOnly = parse("{ billingRuns { totalCount } }");
  assert.deepEqual(validate(buildSchema(schema), staffOnly), []);
  assert.match(String(validate(buildSchema(command("schema", "--customer")), staffOnly)), /Cannot query field "billingRuns"/);
});

test("graphql-js reads a label as text, whatever it holds", () => {
  const label = 'a """ b \\""" \\ " } type Evil { é 😀 #';
  const file = project({ "tenant.json": JSON.stringify({ format: 1, objects: { Account: [{ name: "Odd__c", type: "text", label }] } }) });
  const account = buildSchema(command("schema", "--client", "--gateway-tenant-file", file.path("tenant.json"))).getType("Account") as GraphQLObjectType;
  assert.ok(account.getFields().Odd__c.description?.includes(label), String(account.getFields().Odd__c.description));
});

test("Code Generator types a custom field", () => {
  const app = project({ "codegen.yml": block(manual, "codegen.yml"), "schema.graphql": schema, "src/accounts.graphql": accountsQuery });
  const generated = app.run(npmTool("graphql-codegen"));
  assert.equal(generated.status, 0, generated.output);

  app.write("src/use.ts", `
    import type { AccountsQuery, AccountsQueryVariables } from "./types";
    declare const account: NonNullable<AccountsQuery["accounts"]>["nodes"][number];
    export const region: string | null | undefined = account.Region__c;
    export const isReference: boolean | null | undefined = account.IsReference__c;
    export const indexed: AccountsQueryVariables = { filter: { Region__c: { eq: "EMEA" } } };
    // @ts-expect-error A Decimal is text.
    export const key: number | null | undefined = account.LedgerKey__c;
    // @ts-expect-error Zuora cannot filter on it.
    export const unindexed: AccountsQueryVariables = { filter: { HandoverNote__c: { eq: "x" } } };`);
  const checked = app.run(npmTool("tsc"), "--noEmit", "--strict", "src/use.ts");
  assert.equal(checked.status, 0, checked.output);
});

test("genqlient writes a client that filters on a custom field", () => {
  const fromModule = (name: string) => readFileSync(inRepository(`e2e/genqlient/${name}`), "utf8");
  const app = project({
    "go.mod": fromModule("go.mod"),
    "go.sum": fromModule("go.sum"),
    "genqlient.yaml": block(manual, "genqlient.yaml"),
    "schema.graphql": schema,
    "queries.graphql": accountsQuery,
    "main.go": `package main

      import ("context"; "fmt"; "os"; "github.com/Khan/genqlient/graphql")

      func main() {
        filter := &AccountFilter{AccountNumber: &StringFilter{Eq: new("A00000001")}, Region__c: &StringFilter{Eq: new("AMER")}}
        reply, err := Accounts(context.Background(), graphql.NewClient(os.Args[1], nil), filter)
        if err != nil {
          panic(err)
        }
        for _, a := range reply.Accounts.Nodes {
          fmt.Println(*a.Region__c, *a.LedgerKey__c, *a.IsReference__c, a.OnboardedAt__c.Year())
        }
      }`,
  });
  const generated = app.run("go", "tool", "genqlient");
  assert.equal(generated.status, 0, generated.output);
  const ran = app.run("go", "run", ".", `${gateway.url}/graphql`);
  assert.equal(ran.stdout, "AMER 9007199254740993 true 2026\n", ran.output);
});
