// Seeded requests that spell one argument in every way that a client might, valid or not.

export interface InputCase {
  /** The query, with HOLE where the value stands. */
  template: string;
  /** The GraphQL type of the value. */
  type: string;
  query: string;
  /** JSON text, since JSON.stringify cannot write 2.0. */
  variables: string;
}

export const HOLE = "<value>";
const list = (root: string, args: string) => `${root}(${args}) { nodes { id } }`;
const condition = (root: string, field: string, operator: string) => list(root, `first: 1, filter: {${field}: {${operator}: ${HOLE}}}`);

const numbers = ["0", "-0", "2", "-2", "2.0", "2.00", "-0.0", "2e0", "2E+0", "0.2e1", "200e-2", "1e1", "2.5", "25e-1", "2147483647", "2147483648", "-2147483649",
  "9223372036854775808", "10000000000000000000", "-10000000000000000000", "12345678901234567890123456789012", "1e19", "1.5e300", "1e350", "0.000000001", "1e-9"];
const others = ["null", "true", "false", "{}", "[]", `""`, `"2"`, `"2.0"`, `"true"`, `"Active"`, `"Account"`, `"DESC"`, `"desc"`, `"2026-01-31"`];
const onlyLiterals = ["DESC", "desc", "Active", "{a: 1}", String.raw`"\u0041\u{1F600}\uD83D\uDE00\/"`];

export function* inputCases(seed: number, count: number): Generator<InputCase> {
  // A linear congruential generator, read from its high bits.
  const below = (n: number) => Math.floor(((seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32) * n);
  const pick = <T>(items: readonly T[]) => items[below(items.length)]!;
  const some = (most: number, make: () => string) => Array.from({ length: below(most + 1) }, make);

  const blockString = () => {
    const line = () => pick(["", "", " ", "  ", "    ", "\t", " \t"]) + pick(["", "a", "b c", "é😀", String.raw`\"""x`, String.raw`\nx`, `"q" `, "# x"]);
    return `"""${[line(), ...some(4, line)].join(pick(["\n", "\n", "\r\n", "\r"]))}"""`;
  };
  const number = () => pick(numbers);
  const text = (literal: boolean) => (literal ? blockString() : JSON.stringify(pick(["Active", " a\n  b", "é😀"])));
  const truth = () => pick(["true", "false"]);
  const direction = (literal: boolean) => (literal ? pick(["ASC", "DESC"]) : pick([`"ASC"`, `"DESC"`]));
  const listOf = (item: (literal: boolean) => string) => (literal: boolean) => (below(3) ? `[${some(3, () => item(literal))}]` : item(literal));
  const operators = (item: (literal: boolean) => string) => (literal: boolean) =>
    pick([`{"eq": ${item(literal)}}`, `{"in": ${listOf(item)(literal)}}`]).replace(/^\{"(\w+)"/, literal ? "{$1" : "$&");

  const places: [type: string, template: string, likely: (literal: boolean) => string][] = [
    ["Int", list("accounts", `first: ${HOLE}`), number],
    ["Int", condition("accounts", "billCycleDay", "lte"), number],
    ["[Int!]", condition("accounts", "billCycleDay", "in"), listOf(number)],
    ["IntFilter", list("accounts", `first: 1, filter: {billCycleDay: ${HOLE}}`), operators(number)],
    ["Decimal", condition("invoices", "amount", "lt"), number],
    ["DecimalFilter", list("invoices", `first: 1, filter: {amount: ${HOLE}}`), operators(number)],
    ["ID", `order(id: ${HOLE}) { id }`, number],
    ["IDFilter", list("orders", `first: 1, filter: {accountId: ${HOLE}}`), operators(number)],
    ["String", condition("accounts", "name", "eq"), text],
    ["String", condition("accounts", "name", "startsWith"), text],
    ["StringFilter", list("accounts", `first: 1, filter: {name: ${HOLE}}`), operators(text)],
    ["Boolean", condition("accounts", "parentId", "isNull"), truth],
    ["SortDirection", list("accounts", `first: 1, sort: {field: ID, direction: ${HOLE}}`), direction],
    ["Boolean!", `__typename @include(if: ${HOLE})`, truth],
    ["String!", `__type(name: ${HOLE}) { name }`, (literal) => pick([`"Account"`, text(literal)])],
    ["Boolean", `__type(name: "PageInfo") { fields(includeDeprecated: ${HOLE}) { name } }`, truth],
    ["Boolean", `__type(name: "SortDirection") { enumValues(includeDeprecated: ${HOLE}) { name } }`, truth],
    ["Boolean", `__schema { directives { args(includeDeprecated: ${HOLE}) { name } } }`, truth],
  ];

  while (count-- > 0) {
    const [type, selection, likely] = pick(places);
    const form = pick(["literal", "literal", "default", "variable", "variable"]);
    const literal = form !== "variable";
    const stray = () => pick([...others, number(), ...(literal ? onlyLiterals : [`{"a": 1}`])]);
    const value = below(4) ? likely(literal) : below(5) ? stray() : `[${stray()}]`;
    // What comes first shifts every position after it.
    const lead = pick(["", "", "\ufeff", "# é😀\r\n", `"""é\n  😀""" `]);
    const declaration = { literal: "", default: `($v: ${type} = ${value})`, variable: `($v: ${type})` }[form];
    const template = `{ ${selection} }`;
    const query = `${lead}query ${declaration} ${template.replace(HOLE, () => (form === "literal" ? value : "$v"))}`;
    yield { template, type, query, variables: literal ? "{}" : `{"v": ${value}}` };
  }
}
