import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { inRepository } from "./gateway";

const schema = readFileSync(inRepository("schema.graphqls"), "utf8");
const folder = mkdtempSync(join(tmpdir(), "schema-check-"));
after(() => rmSync(folder, { recursive: true }));

const env = { ...process.env, GIT_CONFIG_GLOBAL: "/dev/null" };
const git = (...args: string[]) => execFileSync("git", ["-c", "user.name=test", "-c", "user.email=test@example.com", ...args], { cwd: folder, env });
git("init", "--quiet");
git("commit", "--allow-empty", "--message=Start");
writeFileSync(join(folder, "schema.graphqls"), schema);
git("add", "schema.graphqls");
git("commit", "--message=Add the schema");

// With no ref, the check is against the committed baseline.
const release = "";

const cases = [
  { name: "no change passes", status: 0, says: "since HEAD: none" },
  { name: "a new field passes", from: "  mrr: Decimal\n", to: "  mrr: Decimal\n  arr: Decimal\n", status: 0, says: "none" },
  { name: "a new default passes with a note", from: "first: Int = 10", to: "first: Int = 20", status: 0, says: "Note: " },
  { name: "a renamed field fails", from: "  mrr: Decimal\n", to: "  arr: Decimal\n", status: 1, says: "Account.mrr was removed" },
  { name: "a changed type fails", from: "  mrr: Decimal\n", to: "  mrr: Float\n", status: 1, says: "from Decimal to Float" },
  { name: "a removed key fails", from: ' @key(fields: "orderNumber")', to: "", status: 1, says: '@key(fields: "orderNumber") on Order was removed' },
  { name: "a type no longer shared fails", from: "PageInfo @shareable", to: "PageInfo", status: 1, says: "@shareable on PageInfo was removed" },
  { name: "a newer federation spec fails", from: "federation/v2.3", to: "federation/v2.9", status: 1, says: 'v2.3") was removed' },
  { name: "the schema keeps the release's", ref: release, status: 0, says: "since the last release: none" },
  { name: "a released field's loss fails", ref: release, from: "  mrr: Decimal\n", to: "  arr: Decimal\n", status: 1, says: "Account.mrr was removed" },
  { name: "a released key's loss fails", ref: release, from: ' @key(fields: "orderNumber")', to: "", status: 1, says: "on Order was removed" },
  { name: "a released default's change fails", ref: release, from: "first: Int = 10", to: "first: Int = 20", status: 1, says: "from 10 to 20" },
  { name: "a released input default's change fails", ref: release, from: "= ASC", to: "= DESC", status: 1, says: "no longer defaults to ASC" },
  { name: "a ref with no schema passes with a notice", ref: "HEAD~1", status: 0, says: "HEAD~1 has no schema.graphqls" },
  { name: "an unknown ref is an error", ref: "nowhere", status: 2, says: 'no git ref "nowhere"' },
];

for (const { name, from, to, ref = "HEAD", status, says } of cases) {
  test(`schema-check: ${name}`, () => {
    const changed = from ? schema.replace(from, to) : schema;
    assert.equal(changed !== schema, Boolean(from), "the case's edit no longer applies");
    writeFileSync(join(folder, "schema.graphqls"), changed);
    const run = spawnSync(inRepository("e2e/schema-check.sh"), [ref], { cwd: folder, encoding: "utf8" });
    const output = run.stdout + run.stderr;
    assert.ok(output.includes(says), output);
    assert.equal(run.status, status);
  });
}
