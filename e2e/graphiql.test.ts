import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createServer, request as forward } from "node:http";
import { after, test } from "node:test";
import type { Page } from "playwright-core";
import { launch, openPage, runTab } from "./browser";
import { freePorts, inRepository, listen, type Reply, startGateway } from "./gateway";

const browser = await launch();
after(() => browser.close());
const gateway = await startGateway();
after(gateway.stop);
const withoutFiles = await startGateway({}, "zuora-graphql-cdn");
after(withoutFiles.stop);

const tabs = (page: Page) => page.locator(".graphiql-tab-button");

async function typeInto(page: Page, editor: "Variables" | "Headers", value: object) {
  await page.getByRole("button", { name: editor, exact: true }).click();
  await page.locator(".graphiql-editor-tool .graphiql-editor:not(.hidden) .CodeMirror").click();
  await page.keyboard.press("ControlOrMeta+A");
  await page.keyboard.insertText(JSON.stringify(value));
}

/** The paths of a reply's nulls and empty lists, which would make a poor example. */
function gaps(value: unknown, path = "data"): string[] {
  if (value === null || (Array.isArray(value) && value.length === 0)) return [path];
  return typeof value === "object" ? Object.entries(value).flatMap(([key, inner]) => gaps(inner, `${path}.${key}`)) : [];
}

const distinct = (rows: any[], field: string) => new Set(rows.map((row) => row[field])).size;

const examples: Record<string, (reply: Reply) => void> = {
  OneCall: ({ data, extensions }) => {
    assert.ok(data.orders.nodes[0].orderActions.nodes[0].subscription.ratePlans.nodes[0].ratePlanCharges.nodes[0].name);
    assert.equal(extensions.zuora.calls.length, 1);
  },
  OrderTable: ({ data, extensions }) => {
    const dates = data.orders.nodes.map((order: any) => order.orderDate);
    assert.deepEqual(dates, dates.toSorted().reverse());
    assert.deepEqual([dates.length, extensions.cost.zuoraCalls], [20, 1]);
  },
  AccountPage: ({ data: { account } }) => assert.deepEqual([account.invoices.nodes.length, account.usages.nodes.length], [5, 20]),
  UsageByMonth: ({ data }) => assert.ok(distinct(data.account.usageTotals, "periodStart") >= 6),
  FundByDay: ({ data: { dailyConsumptionSummaries: days } }) => {
    assert.ok(distinct(days.nodes, "transactionDate") >= 7);
    assert.equal(distinct(days.nodes, "fundId"), 1);
  },
  Paging: ({ data: { invoices } }) => assert.deepEqual([invoices.edges.length, invoices.pageInfo.hasNextPage], [5, true]),
  CustomFields: ({ data }) => assert.deepEqual(data.accounts.nodes.map((account: any) => account.customFields.Region__c), Array(5).fill("EMEA")),
};

test("every example returns good data, with nothing loaded from elsewhere", async (t) => {
  const { page, problems } = await openPage(browser);
  page.on("request", (request) => request.url().startsWith(gateway.url) || problems.push(`requested ${request.url()}`));
  await page.goto(gateway.url);
  await tabs(page).first().waitFor();
  assert.deepEqual(await tabs(page).allTextContents(), Object.keys(examples));

  for (const [name, check] of Object.entries(examples)) {
    await t.test(name, async () => {
      await tabs(page).getByText(name).click();
      const { reply } = await runTab(page);
      assert.equal(reply.errors, undefined);
      assert.deepEqual(gaps(reply.data), []);
      check(reply);
      const calls = page.getByRole("region", { name: "Zuora calls" });
      await calls.getByRole("heading", { name: new RegExp(`^${reply.extensions.cost.zuoraCalls} Zuora calls? for ${reply.extensions.cost.actualRows} `) }).waitFor();
      assert.equal(await calls.locator("code").count(), reply.extensions.zuora.calls.length);
    });
  }

  await page.reload();
  await tabs(page).first().waitFor();
  assert.deepEqual(await tabs(page).allTextContents(), Object.keys(examples));
  assert.deepEqual(problems, []);
});

test("the paging example goes on as its comment says", async () => {
  const { page } = await openPage(browser);
  await page.goto(gateway.url);
  await tabs(page).getByText("Paging").click();
  const first = (await runTab(page)).reply.data.invoices;
  await typeInto(page, "Variables", { after: first.pageInfo.endCursor });
  const second = (await runTab(page)).reply.data.invoices;
  assert.equal(distinct([...first.edges, ...second.edges].map((edge) => edge.node), "invoiceNumber"), 10);
});

test("the docs, explorer and dialogs work within the content security policy", async () => {
  const { page, problems } = await openPage(browser);
  await page.goto(gateway.url);
  await page.getByRole("button", { name: "Show Documentation Explorer" }).click();
  await page.locator(".graphiql-doc-explorer").getByRole("link", { name: "Query", exact: true }).click();
  await page.locator(".graphiql-doc-explorer").getByRole("link", { name: "dailyConsumptionSummaries", exact: true }).waitFor();

  await page.getByRole("button", { name: "Show GraphiQL Explorer" }).click();
  await page.locator('.graphiql-explorer-root [data-field-name="products"]').click();
  await page.locator(".graphiql-query-editor").getByText("products").waitFor();

  await page.getByRole("button", { name: "Open settings dialog" }).click();
  await page.getByRole("dialog").getByRole("button", { name: "Dark" }).click();
  assert.deepEqual(problems, []);
});

test("a token in the header editor signs in, and is not saved", async (t) => {
  const key = "a-staff-key-that-must-never-be-saved";
  const guarded = await startGateway({ GATEWAY_API_KEYS: key });
  t.after(guarded.stop);
  const { page } = await openPage(browser);
  await page.goto(guarded.url);
  await page.locator(".result-window").getByText("UNAUTHENTICATED").waitFor();

  await typeInto(page, "Headers", { Authorization: `Bearer ${key}` });
  examples.OneCall((await runTab(page)).reply);
  await page.getByRole("button", { name: "Re-fetch GraphQL schema" }).click();
  await page.getByRole("button", { name: "Show Documentation Explorer" }).click();
  await page.locator(".graphiql-doc-explorer").getByRole("link", { name: "Query", exact: true }).waitFor();

  await page.waitForFunction(() => ["queries", "tabState"].every((end) => Object.keys(localStorage).some((name) => name.endsWith(end))));
  assert.ok(!(await page.evaluate(() => JSON.stringify([localStorage, sessionStorage]))).includes(key));
});

test("on another tenant the page neither asks for explanations nor claims sample data", async (t) => {
  const real = await startGateway({ ZUORA_BASE_URL: `http://127.0.0.1:${await freePorts(1)}`, ZUORA_CLIENT_ID: "id", ZUORA_CLIENT_SECRET: "secret" });
  t.after(real.stop);
  const { page } = await openPage(browser);
  await page.goto(real.url);
  assert.equal((await runTab(page)).request.headers()["x-zuora-explain"], undefined);
  assert.equal(await page.getByText("sample data").count(), 0);
});

for (const path of ["/billing/api/", "/billing/api"]) {
  test(`it works behind the prefix ${path}`, async (t) => {
    const proxy = createServer((request, response) => {
      const rest = /^\/billing\/api(\/.*)?$/.exec(request.url!);
      if (!rest) return void response.writeHead(404).end();
      const { method, headers } = request;
      request.pipe(forward(gateway.url + (rest[1] ?? "/"), { method, headers }, (reply) => reply.pipe(response.writeHead(reply.statusCode!, reply.headers))));
    });
    t.after(() => proxy.close().closeAllConnections());
    const { page } = await openPage(browser);
    await page.goto(`http://127.0.0.1:${await listen(proxy)}${path}`);
    examples.OneCall((await runTab(page)).reply);
  });
}

test("it can be switched off", async (t) => {
  const off = await startGateway({ GATEWAY_GRAPHIQL: "false" });
  t.after(off.stop);
  assert.equal((await fetch(off.url)).status, 404);
});

/** Stands in for the CDN with the files from npm, so the browser itself checks each pinned hash. */
async function serveCDN(page: Page, change = (_name: string, body: Buffer) => body) {
  const served: string[] = [];
  for (const line of readFileSync(inRepository("gateway/internal/graphiql/pins.txt"), "utf8").trim().split("\n")) {
    if (line.startsWith("#")) continue;
    const [name, npmPackage, path] = line.split(/\s+/);
    await page.route(`https://cdn.jsdelivr.net/npm/${npmPackage}/${path}`, (route) => {
      served.push(name);
      return route.fulfill({
        body: change(name, readFileSync(inRepository(`gateway/internal/graphiql/static/npm/${name}`))),
        contentType: name.endsWith(".css") ? "text/css" : "text/javascript",
        headers: { "Access-Control-Allow-Origin": "*" },
      });
    });
  }
  return served;
}

test("a build without the files loads them from the CDN", async () => {
  const { page, problems } = await openPage(browser);
  const served = await serveCDN(page);
  await page.goto(withoutFiles.url);
  examples.OneCall((await runTab(page)).reply);
  assert.equal(new Set(served).size, 6);
  assert.deepEqual(problems, []);
});

const tamper = (file: string) => (page: Page) => serveCDN(page, (name, body) => (name === file ? Buffer.concat([body, Buffer.from("\n")]) : body));
const failures: [string, (page: Page) => Promise<unknown>, string][] = [
  ["is out of reach", (page) => page.route(/^https:/, (route) => route.abort()), "GraphiQL could not be loaded."],
  ["sends a changed script", tamper("graphiql.js"), "GraphiQL could not be loaded."],
  ["sends a changed stylesheet", tamper("graphiql.css"), "GraphiQL could not be loaded."],
  ["never answers", (page) => page.route(/^https:/, () => {}), "Loading GraphiQL…"],
];
for (const [how, arrange, status] of failures) {
  test(`the page says what to do when the CDN ${how}`, async (t) => {
    const { page } = await openPage(browser);
    t.after(() => page.close());
    await arrange(page);
    await page.goto(withoutFiles.url, { waitUntil: "commit" });
    await page.getByText(status).waitFor();
    await page.waitForFunction(() => performance.getEntriesByName("first-contentful-paint").length > 0);
    assert.ok(await page.getByText("make run").isVisible());
  });
}

test("the page says what to do without JavaScript", async () => {
  const { page } = await openPage(browser, { javaScriptEnabled: false });
  await page.goto(gateway.url);
  assert.match(await page.locator("main").innerText(), /needs JavaScript[^]*curl /);
});
