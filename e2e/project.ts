import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { after } from "node:test";
import { inRepository } from "./gateway";

export const npmTool = (name: string) => inRepository(`e2e/node_modules/.bin/${name}`);

/** Makes a user's project of these files, in a folder that goes when the test ends. */
export function project(files: Record<string, string>) {
  const folder = mkdtempSync(join(tmpdir(), "zuora-graphql-"));
  after(() => rmSync(folder, { recursive: true }));
  const path = (name: string) => join(folder, name);
  const write = (name: string, text: string) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), text);
  };
  symlinkSync(inRepository("e2e/node_modules"), path("node_modules"));
  for (const [name, text] of Object.entries(files)) write(name, text);
  return {
    path,
    write,
    read: (name: string) => readFileSync(path(name), "utf8"),
    run(program: string, ...args: string[]) {
      const { status, stdout, stderr, error } = spawnSync(program, args, { cwd: folder, encoding: "utf8" });
      if (error) throw error;
      return { status, stdout, output: stdout + stderr };
    },
  };
}
