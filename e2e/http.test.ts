import assert from "node:assert/strict";
import { after, test } from "node:test";
import { serverAudits } from "graphql-http";
import { bearer, command, query, startGateway } from "./gateway";

const gateway = await startGateway();
after(gateway.stop);

test("all 61 audits of GraphQL over HTTP pass", async () => {
  const results = await Promise.all(serverAudits({ url: `${gateway.url}/graphql` }).map((audit) => audit.fn()));
  assert.equal(results.length, 61);
  assert.deepEqual(results.flatMap((result) => (result.status === "ok" ? [] : `${result.id} ${result.name}: ${result.reason}`)), []);
});

const orders = "{ orders(first: 2) { nodes { orderNumber account { name } } } }";
const explain = { "X-Zuora-Explain": "true" };

test("staff who ask get each Zuora call explained", async () => {
  const { zuora } = (await query(gateway.url, orders, explain)).extensions;
  assert.equal(zuora.calls.length, 1);
  const [call] = zuora.calls;
  assert.match(call.url, /\/object-query\/orders\?.*expand\[\]=account/);
  assert.deepEqual([call.method, call.status, call.field], ["GET", 200, "orders"]);
  assert.ok(call.bytes > 0 && call.ms >= 0 && zuora.quotaLeft > 0, JSON.stringify(zuora));
});

for (const [who, headers] of Object.entries({ "staff who do not ask": {}, customers: { ...explain, ...bearer(command("token")) } })) {
  test(`${who} get no explanation`, async () => {
    const reply = await query(gateway.url, orders, headers);
    assert.equal(reply.data.orders.nodes.length, 2);
    assert.equal(reply.extensions.zuora, undefined);
  });
}
