// Prints the subgraph's schema without the named types and fields, for a supergraph that already uses those names:
//   zuora-graphql schema | node omit.mjs Order Account.id
import { text } from "node:stream/consumers";
import { Kind, parse, print, visit } from "graphql";

const asked = process.argv.slice(2);
const omitted = new Set(asked.flatMap((name) => [name, `${name}Connection`, `${name}Scan`, `${name}ConnectionScan`]));
const found = new Set();

/** @param {string} name */
function omits(name) {
  if (omitted.has(name)) found.add(name);
  return omitted.has(name);
}

/** @param {import("graphql").ASTNode} node */
function typesIn(node) {
  /** @type {string[]} */
  const names = [];
  visit(node, { NamedType: (type) => void names.push(type.name.value) });
  return names;
}

/** @param {import("graphql").ConstDirectiveNode} directive */
const keyField = ({ name, arguments: [fields] = [] }) =>
  name.value === "key" && fields.value.kind === Kind.STRING ? fields.value.value : undefined;

const schema = visit(parse(await text(process.stdin)), {
  ObjectTypeDefinition(type) {
    const name = type.name.value;
    if (omits(name)) return null;
    return {
      ...type,
      directives: type.directives?.filter((directive) => !omits(`${name}.${keyField(directive)}`)),
      fields: type.fields?.filter((field) => !omits(`${name}.${field.name.value}`) && !omitted.has(typesIn(field.type)[0])),
    };
  },
  // A scan has a member for each relation.
  InputValueDefinition: (member) => (omitted.has(typesIn(member.type)[0]) ? null : undefined),
});

const unknown = asked.filter((name) => !found.has(name));
if (unknown.length > 0) {
  console.error(`The schema has no object type or field called ${unknown.join(", ")}.`);
  process.exit(1);
}

// Edges, filters and sorts that nothing leads to any more could clash too, so they go as well.
const types = new Map(schema.definitions.flatMap((type) => ("name" in type && type.name ? [[type.name.value, type]] : [])));
const reached = new Set(["Query"]);
for (const [name, type] of types) {
  if (type.kind === Kind.OBJECT_TYPE_DEFINITION && type.directives?.some(keyField)) reached.add(name);
}
for (const name of reached) {
  const type = types.get(name);
  if (type) typesIn(type).forEach((next) => reached.add(next));
}
console.log(print({ ...schema, definitions: schema.definitions.filter((type) => !("name" in type && type.name) || reached.has(type.name.value)) }));
