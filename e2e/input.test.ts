// graphql-js judges each request. Where it takes one, the gateway must answer as it does to the plainest spelling of the value that graphql-js read.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { buildClientSchema, getIntrospectionQuery, getVariableValues, Kind, parse, parseType, typeFromAST, validate, valueFromAST, visit } from "graphql";
import { query, startGateway } from "./gateway";
import { HOLE, type InputCase, inputCases } from "./input-cases";

const gateway = await startGateway();
after(gateway.stop);

const schema = buildClientSchema((await query(gateway.url, getIntrospectionQuery())).data);
const refuse = (): never => {
  throw new TypeError("not a decimal");
};
const decimal = (text: unknown) => (typeof text === "string" && /^-?\d+(\.\d+)?(e[-+]?\d+)?$/i.test(text) ? text : refuse());
Object.assign(schema.getType("Decimal")!, { parseValue: decimal, parseLiteral: (node: any) => decimal(node.kind === Kind.ENUM || node.value) });

/** Returns the value as graphql-js reads it, or undefined if it refuses the request. */
function judge({ template, type, query, variables }: InputCase): { value: unknown } | undefined {
  const document = parse(query);
  if (validate(schema, document).length > 0) return undefined;
  const [operation] = document.definitions as any[];
  if (operation.variableDefinitions.length === 0) {
    const start = query.lastIndexOf(template.split(HOLE)[0]!) + template.indexOf(HOLE);
    let literal: any;
    visit(document, { enter: (node) => void (literal ??= node.loc?.start === start ? node : undefined) });
    return { value: valueFromAST(literal, typeFromAST(schema, parseType(type)) as any) };
  }
  // A float would round a Decimal, or an ID of more than 15 digits.
  const exact = type.startsWith("Decimal") ? /(?<![\w".-])-?\d[\d.eE+-]*/g : type.startsWith("ID") ? /(?<![\w".-])-?\d{16,}/g : undefined;
  const { coerced } = getVariableValues(schema, operation.variableDefinitions, JSON.parse(exact ? variables.replace(exact, `"$&"`) : variables));
  return coerced && { value: coerced.v };
}

async function send(query: string, variables: string) {
  const reply = await fetch(`${gateway.url}/graphql`, {
    method: "POST",
    headers: { "Content-Type": "application/json", "X-Zuora-Explain": "true" },
    body: `{"query": ${JSON.stringify(query)}, "variables": ${variables}}`,
  });
  const { data, errors = [], extensions } = (await reply.json()) as any;
  return { data, codes: errors.map((error: any) => error.extensions.code), calls: extensions?.zuora?.calls?.map((call: any) => call.url) ?? [] };
}

/** Names the reason why the gateway answers a request that graphql-js refuses. Released queries may depend on each. */
function leniency({ type, variables }: InputCase) {
  if (variables === `{"v": "desc"}`) return "an enum in another case";
  if (type === "String!" && /^\{"v": -?\d/.test(variables)) return "a number for a type's name";
}

// JavaScript writes such an ID with an exponent, or has no number for it.
const pastFloats = ({ type, variables }: InputCase) => type.startsWith("ID") && /e3\d\d/.test(variables);

test("arguments are read as graphql-js reads them", async () => {
  const seed = Number(process.env.SEED ?? 1);
  const verdicts = { taken: 0, refused: 0 };
  for (const c of inputCases(seed, Number(process.env.CASES ?? 1500))) {
    if (pastFloats(c)) continue;
    const about = `seed ${seed}: ${JSON.stringify(c.query)} with ${c.variables}`;
    const [judged, reply] = [judge(c), await send(c.query, c.variables)];
    assert.ok(!reply.codes.includes("INTERNAL"), `${about} is INTERNAL`);
    verdicts[judged ? "taken" : "refused"]++;
    if (judged) {
      assert.ok(!reply.codes.some((code: string) => code.startsWith("GRAPHQL_")), `${about} is refused`);
      const plain = await send(`query ($v: ${c.type}) ${c.template.replace(HOLE, "$v")}`, JSON.stringify({ v: judged.value }));
      assert.deepEqual(reply, plain, `${about} is not read as ${JSON.stringify(judged.value)}`);
    } else if (!leniency(c)) {
      assert.ok(reply.codes.length > 0 && reply.calls.length === 0, `${about} is answered`);
    }
  }
  assert.ok(verdicts.taken > verdicts.refused && verdicts.refused > 100, JSON.stringify(verdicts));
});
