// Tests take their configuration from the manual, so that its advice is what is tested.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { inRepository } from "./gateway";

export const page = (name: string) => readFileSync(inRepository(`docs/${name}.md`), "utf8");

/** Returns the fenced block whose first line is a comment that holds the title. */
export function block(text: string, title: string) {
  const found = [...text.matchAll(/```\w+\n(?:#|\/\/) (.*)\n([^`]*)```/g)].find((match) => match[1] === title);
  assert.ok(found, `the manual has no block called ${title}`);
  return found[2];
}
