import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { command, inRepository } from "./gateway";
import { block, page } from "./manual";
import { npmTool, project } from "./project";

const portal = (name: string) => inRepository(`examples/portal/${name}`);
const sources = readdirSync(portal("src")).filter((name) => /\.tsx?$/.test(name));
const hidden = /GATEWAY_CUSTOMER_HIDE=(\S+)/.exec(readFileSync(portal("run.sh"), "utf8"))![1];

test("the portal's queries pass check in the manual's CI, and one that misleads does not", () => {
  const app = project({
    "codegen.yml": block(page("warnings"), "codegen.yml, with a manifest"),
    "schema.graphql": command("schema", "--customer", "--gateway-customer-hide", hidden),
    ...Object.fromEntries(sources.map((name) => [`src/${name}`, readFileSync(portal(`src/${name}`), "utf8")])),
  });
  const check = () => {
    const generated = app.run(npmTool("graphql-codegen"));
    assert.equal(generated.status, 0, generated.output);
    return app.run(inRepository("e2e/.build/zuora-graphql"), "check", "--customer", "--gateway-customer-hide", hidden, "src/gql/persisted-documents.json");
  };
  const operations = sources.flatMap((name) => [...app.read(`src/${name}`).matchAll(/^ {2}query \w+/gm)]).length;
  const passed = check();
  assert.equal(passed.status, 0, passed.output);
  assert.match(passed.output, new RegExp(`No problems in ${operations} operations`));

  app.write("src/Owed.tsx", 'import { graphql } from "./gql";\ngraphql(`query Owed { invoices { totalCount } }`);');
  const failed = check();
  assert.equal(failed.status, 1, failed.output);
  assert.match(failed.stdout, /^src\/gql\/persisted-documents\.json:\d+:\d+: NOT_IN_EFFECT /);
  assert.equal(app.run(inRepository("e2e/.build/zuora-graphql"), "check", "missing.graphql").status, 2);
});
