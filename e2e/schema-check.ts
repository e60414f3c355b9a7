// Reads an earlier schema on standard input. schema-check.sh runs it.
//
//   outline             prints it with no descriptions, a line for each type
//   compare FILE [REF]  compares the file with it. With no ref, it is the last release's
import { readFileSync } from "node:fs";
import { text } from "node:stream/consumers";
import { buildSchema, DangerousChangeType, findBreakingChanges, findDangerousChanges, type GraphQLSchema, isInputObjectType, parse, print, visit } from "graphql";

function outline(sdl: string): string {
  const bare = visit(parse(sdl), { enter: (_, key) => (key === "description" ? null : undefined) });
  return bare.definitions.map((definition) => print(definition).replace(/\s+/g, " ")).join("\n");
}

// Federation's directives are imported by @link, which graphql-js does not follow.
const build = (sdl: string) => buildSchema(sdl, { assumeValidSDL: true });

/** What other subgraphs rely on, and graphql-js does not compare. */
function federationMarks(schema: GraphQLSchema): string[] {
  const onTypes = Object.values(schema.getTypeMap()).flatMap((type) =>
    [type.astNode, ...type.extensionASTNodes]
      .flatMap((node) => node?.directives ?? [])
      .filter((directive) => ["key", "shareable"].includes(directive.name.value))
      .map((directive) => `${print(directive)} on ${type.name}`),
  );
  // An older composer refuses a newer version of the federation spec.
  const links = [schema.astNode, ...schema.extensionASTNodes]
    .flatMap((node) => node?.directives ?? [])
    .flatMap((directive) => directive.arguments ?? [])
    .filter((argument) => argument.name.value === "url")
    .map((argument) => `@link(${print(argument)})`);
  return [...onTypes, ...links];
}

function compare(before: GraphQLSchema, after: GraphQLSchema, ref?: string) {
  const kept = new Set(federationMarks(after));
  const breaking = [
    ...findBreakingChanges(before, after).map((change) => change.description),
    ...federationMarks(before).filter((mark) => !kept.has(mark)).map((mark) => `${mark} was removed.`),
  ];
  for (const change of findDangerousChanges(before, after)) {
    if (ref) console.log(`Note: ${change.description}`);
    // A released query that leaves the argument out would get other data.
    else if (change.type === DangerousChangeType.ARG_DEFAULT_VALUE_CHANGE) breaking.push(change.description);
  }
  if (!ref) breaking.push(...changedInputDefaults(before, after));
  for (const change of breaking) console.log(`Breaking: ${change}`);
  console.log(`Breaking changes since ${ref ?? "the last release"}: ${breaking.length || "none"}.`);
  process.exitCode = breaking.length > 0 ? 1 : 0;
}

/** graphql-js compares the defaults of arguments, but not those of input fields, such as a sort's direction. */
function changedInputDefaults(before: GraphQLSchema, after: GraphQLSchema): string[] {
  const defaults = (schema: GraphQLSchema) =>
    Object.values(schema.getTypeMap())
      .filter(isInputObjectType)
      .flatMap((type) =>
        Object.values(type.getFields()).flatMap(({ name, astNode }) =>
          astNode?.defaultValue ? [`${type.name}.${name} no longer defaults to ${print(astNode.defaultValue)}.`] : [],
        ),
      );
  const kept = new Set(defaults(after));
  return defaults(before).filter((change) => !kept.has(change));
}

const [command, file, ref] = process.argv.slice(2);
const earlier = await text(process.stdin);
if (command === "outline") console.log(outline(earlier));
else compare(build(earlier), build(readFileSync(file, "utf8")), ref);
