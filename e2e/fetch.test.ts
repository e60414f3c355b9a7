import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { inRepository } from "./gateway";

const reactPin = readFileSync(inRepository("gateway/internal/graphiql/pins.txt"), "utf8").match(/^react\.js .*\n/m)![0];

/** Copies fetch.sh to a folder of its own. Its PATH has the real npm, none, or one that fails. */
function checkout(pins: string) {
  const folder = mkdtempSync(join(tmpdir(), "fetch-"));
  after(() => rmSync(folder, { recursive: true }));
  for (const name of ["static", "bin", "failing"]) mkdirSync(join(folder, name));
  copyFileSync(inRepository("gateway/internal/graphiql/fetch.sh"), join(folder, "fetch.sh"));
  writeFileSync(join(folder, "pins.txt"), pins);
  writeFileSync(join(folder, "failing/npm"), "#!/bin/sh\nexit 1\n", { mode: 0o755 });
  for (const tool of ["dirname", "grep", "tr", "cmp", "awk"]) {
    symlinkSync(execFileSync("sh", ["-c", `command -v ${tool}`], { encoding: "utf8" }).trim(), join(folder, "bin", tool));
  }
  const paths = { real: process.env.PATH, none: join(folder, "bin"), failing: `${join(folder, "failing")}:${process.env.PATH}` };
  return {
    run: (npm: keyof typeof paths, ...args: string[]) =>
      spawnSync(join(folder, "fetch.sh"), args, { env: { ...process.env, PATH: paths[npm] }, encoding: "utf8" }),
    fetched: () => existsSync(join(folder, "static/npm/react.js")),
  };
}

test("fetch.sh needs npm only until the files are current", () => {
  const { run, fetched } = checkout(reactPin);
  assert.equal(run("real", "--required").status, 0);
  assert.ok(fetched());
  const again = run("none", "--required");
  assert.deepEqual([again.status, again.stderr], [0, ""]);
});

for (const [npm, pins, says] of [
  ["none", reactPin, "npm is not installed"],
  ["failing", reactPin, "npm could not get react@"],
  ["real", reactPin.replace("sha384-", "sha384-x"), "not the one in pins.txt"],
] as const) {
  test(`fetch.sh says "${says}", and fails only if required`, () => {
    const { run, fetched } = checkout(pins);
    const optional = run(npm);
    assert.ok(optional.stderr.includes(says), optional.stderr);
    assert.deepEqual([optional.status, run(npm, "--required").status, fetched()], [0, 1, false]);
  });
}
