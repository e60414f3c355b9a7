// Compares a schema file with the earlier version on standard input. schema-check.sh runs it.
import { readFileSync } from "node:fs";
import { text } from "node:stream/consumers";
import { buildSchema, findBreakingChanges, findDangerousChanges, type GraphQLSchema, print } from "graphql";

// Federation's directives are imported by @link, which graphql-js does not follow.
const build = (sdl: string) => buildSchema(sdl, { assumeValidSDL: true });

/** What other subgraphs rely on, and graphql-js does not compare. */
function federationMarks(schema: GraphQLSchema): string[] {
  return Object.values(schema.getTypeMap()).flatMap((type) =>
    [type.astNode, ...type.extensionASTNodes]
      .flatMap((node) => node?.directives ?? [])
      .filter((directive) => ["key", "shareable"].includes(directive.name.value))
      .map((directive) => `${print(directive)} on ${type.name}`),
  );
}

const [file, ref] = process.argv.slice(2);
const before = build(await text(process.stdin));
const after = build(readFileSync(file, "utf8"));

const kept = new Set(federationMarks(after));
const breaking = [
  ...findBreakingChanges(before, after).map((change) => change.description),
  ...federationMarks(before).filter((mark) => !kept.has(mark)).map((mark) => `${mark} was removed.`),
];

for (const change of findDangerousChanges(before, after)) console.log(`Note: ${change.description}`);
for (const change of breaking) console.log(`Breaking: ${change}`);
console.log(`Breaking changes since ${ref}: ${breaking.length || "none"}.`);
process.exitCode = breaking.length > 0 ? 1 : 0;
