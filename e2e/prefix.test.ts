import assert from "node:assert/strict";
import { after, test } from "node:test";
import { bearer, command, query, sampleTenantFile, startGateway } from "./gateway";
import { block, page } from "./manual";
import { compose, composers, routers, startSupergraph } from "./supergraph";

const gateway = await startGateway({ GATEWAY_TYPE_PREFIX: "Zuora" });
after(gateway.stop);
const ours = { url: gateway.url, sdl: command("schema", "--gateway-type-prefix", "Zuora", "--gateway-tenant-file", sampleTenantFile) };
const [store, join] = ["The store subgraph", "A join under the prefix"].map((title) => block(page("federation"), title));

const accounts: any[] = (await query(gateway.url, "{ zuoraAccounts(first: 200) { nodes { accountNumber name balance Region__c } } }")).data.zuoraAccounts.nodes;
const [mine] = accounts;
const orders = accounts.map(({ accountNumber }, i) => ({ id: i, createdDate: 1767225600, account: { id: i, name: `Shopper ${i}`, billing: { accountNumber } } }));
const resolvers = { Query: { orders: () => ({ nodes: orders, pageInfo: { total: orders.length } }) } };

const joined = (shows: (account: any) => boolean) => ({
  data: {
    orders: {
      nodes: accounts.map((account, i) => {
        const { name = null, balance = null } = shows(account) ? account : {};
        return { account: { name: `Shopper ${i}`, billing: { __typename: "ZuoraAccount", name, balance } } };
      }),
    },
  },
});

test("the store subgraph does not compose with ours unless there is a prefix", () => {
  const { errors } = compose(composers["@theguild/federation-composition"], { ...ours, sdl: command("schema") }, store);
  for (const clash of [/Query\.orders/, /Account\.name/, /Order\.createdDate/]) assert.match(String(errors), clash);
});

for (const [by, through] of [
  ["@apollo/composition", "@apollo/gateway"],
  ["@theguild/federation-composition", "Hive Gateway"],
] as const) {
  test(`a prefixed subgraph, composed by ${by} and served by ${through}`, async (t) => {
    const { url, zuoraCalls } = await startSupergraph(composers[by], ours, store, resolvers, routers[through]);

    await t.test("joins 200 accounts in 3 Zuora calls", async () => {
      assert.equal(accounts.length, 200);
      assert.deepEqual(await query(url, join), joined(() => true));
      assert.deepEqual(zuoraCalls, [3]);
    });

    await t.test("shows a customer only their own account", async () => {
      assert.deepEqual(await query(url, join, bearer(command("token", mine.accountNumber))), joined((account) => account === mine));
    });

    await t.test("keeps both PageInfos and both DateTimes", async () => {
      const text = `query ($since: ZuoraDateTime, $number: String) {
        orders { pageInfo { __typename total } nodes { createdDate } }
        zuoraAccounts(filter: { accountNumber: { eq: $number }, updatedDate: { gt: $since } }) {
          pageInfo { __typename hasNextPage }
          nodes { ... on ZuoraAccount { Region__c } }
        }
      }`;
      assert.deepEqual(await query(url, text, {}, { since: "2000-01-01T00:00:00Z", number: mine.accountNumber }), {
        data: {
          orders: { pageInfo: { __typename: "PageInfo", total: 200 }, nodes: orders.map(({ createdDate }) => ({ createdDate })) },
          zuoraAccounts: { pageInfo: { __typename: "ZuoraPageInfo", hasNextPage: false }, nodes: [{ Region__c: mine.Region__c }] },
        },
      });
    });
  });
}
