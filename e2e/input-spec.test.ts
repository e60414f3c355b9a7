// graphql-js says what introspection gives, and where a request's mistake lies.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { buildClientSchema, getIntrospectionQuery, graphql } from "graphql";
import { query, startGateway } from "./gateway";

const everything = getIntrospectionQuery({ specifiedByUrl: true, directiveIsRepeatable: true, schemaDescription: true, inputValueDeprecation: true, oneOf: true });
const plain = await startGateway();
after(plain.stop);
const prefixed = await startGateway({ GATEWAY_TYPE_PREFIX: "Acme" });
after(prefixed.stop);

// Each library words and extends GraphQL's own types in its way, and orders possible types as it meets them.
const builtIn = /^(__.*|String|Int|Float|Boolean|ID)$/;
const byName = (a: any, b: any) => a.name.localeCompare(b.name);
const ownTypes = (data: any) =>
  JSON.parse(JSON.stringify(data.__schema.types))
    .filter((type: any) => !builtIn.test(type.name))
    .map((type: any) => ({ ...type, possibleTypes: type.possibleTypes && type.possibleTypes.sort(byName) }));

for (const [name, gateway] of Object.entries({ plain, prefixed })) {
  test(`introspection of the ${name} schema is what graphql-js gives`, async () => {
    const { data } = await query(gateway.url, everything);
    const theirs = ownTypes((await graphql({ schema: buildClientSchema(data), source: everything })).data);
    const ours = ownTypes(data);
    assert.ok(ours.length > 100 && ours.length === theirs.length);
    for (const [i, type] of ours.entries()) assert.deepEqual(type, theirs[i]);
  });
}

const mistakes: [query: string, variables?: object][] = [
  ["{ orders {"],
  [`{ order(id: "1) { id } }`],
  ["{ order(id: 1) { nope } }"],
  ["{ order(id: 1) }"],
  ["{ order(id: 1) { id { id } } }"],
  ["{ order(id: 1, nope: 1) { id } }"],
  ["{ order(id: 1, id: 2) { id } }"],
  ["{ __type { name } }"],
  [`{ orders(first: "2") { totalCount } }`],
  ["{ orders(filter: {nope: 1}) { totalCount } }"],
  ["{ orders(sort: {direction: ASC}) { totalCount } }"],
  ["{ orders(sort: {field: ID, field: ID}) { totalCount } }"],
  ["{ __typename @nope }"],
  ["{ __typename @skip(if: true, nope: 1) }"],
  ["{ __typename @skip(if: true) @skip(if: true) }"],
  ["query @skip(if: true) { __typename }"],
  ["{ ...F }"],
  ["{ ... on Nope { id } }"],
  ["{ ... on Order { id } }"],
  ["{ __typename } fragment F on Order { id }"],
  ["{ ...F } fragment F on Query { ...F }"],
  ["{ ...F } fragment F on Query { __typename } fragment F on Query { __typename }"],
  ["query A { __typename } query A { __typename }"],
  ["{ __typename } query A { __typename }"],
  ["mutation { __typename }"],
  ["subscription { orders { totalCount } }"],
  ["query ($n: Int) { __typename }"],
  ["{ orders(first: $n) { totalCount } }"],
  ["query ($n: ID) { orders(first: $n) { totalCount } }"],
  ["query ($n: Int, $n: Int) { orders(first: $n) { totalCount } }"],
  ["query ($n: Int!) { orders(first: $n) { totalCount } }"],
  ["query ($n: Int) { orders(first: $n) { totalCount } }", { n: true }],
  ["query ($f: OrderFilter) { orders(filter: $f) { totalCount } }", { f: { status: { nope: 1 } } }],
];

test("a request's mistake has a place in the query, and no path or data", async () => {
  const schema = buildClientSchema((await query(plain.url, everything)).data);
  const faults: string[] = [];
  for (const [text, variableValues = {}] of mistakes) {
    // With a line to each word, the line says which word is meant.
    const source = text.replaceAll(" ", "\n");
    const { errors: theirs = [] } = await graphql({ schema, source, variableValues: variableValues as any });
    const reply = await query(plain.url, source, {}, variableValues);
    assert.ok(theirs.length > 0 && reply.errors && !("data" in reply), text);
    const lines = (errors: readonly any[]): number[] => errors.flatMap((error) => error.locations?.map((at: any) => at.line) ?? []);
    // One may point at a field, and the other at its argument or its braces.
    const near = lines(reply.errors).some((line) => lines(theirs).some((other) => Math.abs(line - other) <= 1));
    if (!near || reply.errors.some((error: any) => "path" in error || !error.locations?.length)) faults.push(`${text}: ${JSON.stringify(reply.errors)}, not at ${lines(theirs)}`);
  }
  assert.deepEqual(faults, []);
});
