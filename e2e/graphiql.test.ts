import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createServer, request as forward } from "node:http";
import { after, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import type { Page } from "playwright-core";
import { launch, openPage, runTab } from "./browser";
import { command, freePorts, inRepository, listen, type Reply, startBeforeOutage, startGateway } from "./gateway";

const browser = await launch();
after(() => browser.close());
const gateway = await startGateway();
after(gateway.stop);
const withoutFiles = await startGateway({}, "zuora-graphql-cdn");
after(withoutFiles.stop);

const tabs = (page: Page) => page.locator(".graphiql-tab-button");
const button = (page: Page, name: string) => page.getByRole("button", { name, exact: true });
const callerIs = (page: Page, name: string) => page.getByRole("status", { name: "Caller" }).getByText(name, { exact: true }).waitFor();

async function run(page: Page, tab: string) {
  await tabs(page).getByText(tab).click();
  return (await runTab(page)).reply;
}

async function signIn(page: Page, token: string) {
  await page.getByLabel("API key or token").fill(token);
  await button(page, "Sign in").click();
}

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

function assertNewestFirst(rows: any[], field: string) {
  const dates = rows.map((row) => row[field]);
  assert.deepEqual(dates, dates.toSorted().reverse());
}

/** Rightly empty: a subscription that has ended, a usage charge, an unpaid invoice, a bill with no credits. */
const expectedGap = /\.(currentCharges\.nodes(\.\d+\.(quantity|listPriceBase))?|payments\.nodes|creditMemoItems)$/;

const examples: Record<string, (reply: Reply) => void> = {
  OneCall: ({ data, extensions }) => {
    assert.ok(data.orders.nodes[0].orderActions.nodes[0].subscription.ratePlans.nodes[0].ratePlanCharges.nodes[0].name);
    assert.equal(extensions.zuora.calls.length, 1);
  },
  AccountPage: ({ data: { account } }) => {
    assert.deepEqual([account.invoices.nodes.length, account.usages.nodes.length], [5, 20]);
    assertNewestFirst(account.invoices.nodes, "invoiceDate");
    assert.equal(account.invoices.aggregate[0].sum.balance, account.balance);
    assert.ok(distinct(account.usages.aggregate, "periodStart") >= 6);
  },
  CurrentPlan: ({ data: { account } }) => {
    const subscriptions = account.subscriptions.nodes;
    assert.equal(distinct(subscriptions, "name"), subscriptions.length);
    // The evergreen subscription is in service on any later date.
    const [charge] = subscriptions.find((subscription: any) => subscription.name === "A-S00000046").currentCharges.nodes;
    assert.deepEqual([charge.ratePlan.name, charge.price], ["Insights", "190.0"]);
  },
  BillingHistory: ({ data: { account } }) => {
    const invoices = account.invoices.nodes;
    assertNewestFirst(invoices, "invoiceDate");
    assert.equal(distinct(invoices, "pdfUrl"), 6);
    assert.ok(invoices.some((invoice: any) => invoice.payments.nodes[0]?.paymentMethodSnapshot.creditCardType === "Visa"));
  },
  NextBill: ({ data }) => assert.ok(distinct(data.account.billingPreview.invoiceItems, "chargeName") >= 3),
  FundByDay: ({ data }) => {
    const days = data.account.prepaidBalanceFunds.nodes[0].dailyConsumptionSummaries;
    assertNewestFirst(days.nodes.toReversed(), "transactionDate");
    assert.deepEqual([days.nodes[0].transactionDate, distinct(days.aggregate, "periodStart")], ["2026-10-01", 3]);
  },
  OrderTable: ({ data: { orders }, extensions }) => {
    assertNewestFirst(orders.nodes, "orderDate");
    assert.deepEqual([orders.nodes.length, orders.pageInfo.hasNextPage, extensions.cost.zuoraCalls], [20, true, 1]);
  },
  ClosedCards: ({ data }) => assert.deepEqual(data.accounts.nodes.map((account: any) => account.accountNumber), ["A00009504"]),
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
      const reply = await run(page, name);
      assert.deepEqual([reply.errors, reply.extensions.warnings], [undefined, undefined]);
      assert.deepEqual(gaps(reply.data).filter((path) => !expectedGap.test(path)), []);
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
  const first = (await run(page, "OrderTable")).data.orders;
  await typeInto(page, "Variables", { after: first.pageInfo.endCursor });
  const second = (await runTab(page)).reply.data.orders;
  assert.equal(distinct([...first.nodes, ...second.nodes], "orderNumber"), 40);
});

test("warnings stand beside the calls, as text", async () => {
  const { page } = await openPage(browser);
  await page.goto(gateway.url);
  await page.locator(".graphiql-query-editor .CodeMirror").click();
  await page.keyboard.press("ControlOrMeta+A");
  await page.keyboard.insertText('{ account(number: "A00000001") { subscriptions(inEffect: true) { nodes { name } } } orders(filter: { status: { eq: "<b>Pendin" } }) { nodes { id } } }');
  const { warnings } = (await runTab(page)).reply.extensions;
  assert.deepEqual(warnings.map((warning: any) => warning.code).sort(), ["OTHER_VERSIONS", "UNKNOWN_VALUE"]);
  const shown = page.getByRole("region", { name: "Zuora calls" }).getByRole("list", { name: "Warnings" });
  await shown.waitFor();
  assert.deepEqual(await shown.getByRole("listitem").allTextContents(), warnings.map((warning: any) => `${warning.code} · ${warning.path.join(".")}${warning.message}`));
  await run(page, "AccountPage");
  await shown.waitFor({ state: "detached" });
});

test("the footer gives a cached answer's age, and warns of a stale one", async (t) => {
  for (const [ttl, warned] of [["1h", []], ["0", ["STALE"]]] as const) {
    const cached = await startBeforeOutage({ GATEWAY_CACHE_TTL: ttl });
    t.after(cached.stop);
    const { page, problems } = await openPage(browser);
    const footer = page.getByRole("region", { name: "Zuora calls" });
    await page.goto(cached.url);
    const fresh = (await runTab(page)).reply;
    assert.doesNotMatch(await footer.innerText(), /cache|STALE/);

    await Promise.all([cached.failZuora(), sleep(2000)]);
    const { data, extensions } = (await runTab(page)).reply;
    assert.ok(extensions.cache.ageSeconds >= 2);
    await footer.getByText(/^From the cache: the oldest data is \d+ seconds old\.$/).waitFor();
    assert.deepEqual([data, await footer.locator("li small").allTextContents(), problems], [fresh.data, warned, []]);
  }
});

const firstRoots = ["accounts", "account", "subscriptions", "subscription", "orders", "order", "invoices", "invoice", "usages", "usage", "dailyConsumptionSummaries"];

async function assertFirstRoots(page: Page, roots: string[]) {
  await button(page, "Show Documentation Explorer").click();
  await page.locator(".graphiql-doc-explorer").getByRole("link", { name: "Query", exact: true }).click();
  const inDocs = page.locator(".graphiql-doc-explorer-field-name");
  await inDocs.first().waitFor();
  assert.deepEqual((await inDocs.allTextContents()).slice(0, roots.length), roots);

  await button(page, "Show GraphiQL Explorer").click();
  const inExplorer = page.locator(".graphiql-explorer-root > div > div > :is(.graphiql-explorer-node, :has(> .graphiql-explorer-node))");
  await inExplorer.first().waitFor();
  const names = await inExplorer.evaluateAll((nodes) => nodes.map((node) => node.querySelector("[data-field-name]")!.getAttribute("data-field-name")));
  assert.ok((await inExplorer.first().boundingBox())!.y > 0, "the explorer must open at its top");
  assert.deepEqual(names.slice(0, roots.length), roots);
}

test("with a type prefix, the examples run and the roots keep their order", async (t) => {
  const prefixed = await startGateway({ GATEWAY_TYPE_PREFIX: "Zuora" });
  t.after(prefixed.stop);
  const { page, problems } = await openPage(browser);
  await page.goto(prefixed.url);
  for (const name of Object.keys(examples)) assert.equal((await run(page, name)).errors, undefined, name);
  await tabs(page).first().click();
  await assertFirstRoots(page, firstRoots.map((root) => `zuora${root[0].toUpperCase()}${root.slice(1)}`));
  assert.deepEqual(problems, []);
});

test("the docs and the explorer put the main roots first, and they and the dialogs work within the content security policy", async () => {
  const { page, problems } = await openPage(browser);
  await page.goto(gateway.url);
  await assertFirstRoots(page, firstRoots);
  await page.locator('.graphiql-explorer-root [data-field-name="products"]').click();
  await page.locator(".graphiql-query-editor").getByText("products").waitFor();

  await page.getByRole("button", { name: "Open settings dialog" }).click();
  await page.getByRole("dialog").getByRole("button", { name: "Dark" }).click();
  assert.deepEqual(problems, []);
});

test("one sign-in serves every tab, and is not saved", async (t) => {
  const key = "a-staff-key-that-must-never-be-saved";
  const guarded = await startGateway({ GATEWAY_API_KEYS: key });
  t.after(guarded.stop);
  const { page } = await openPage(browser);
  await page.goto(guarded.url);
  await page.locator(".result-window").getByText("UNAUTHENTICATED").waitFor();
  await callerIs(page, "Not signed in");
  assert.equal(await button(page, "View as customer").count(), 0);

  await signIn(page, "a-wrong-key");
  await page.getByRole("alert").getByText("The API key or token is not valid.").waitFor();
  await callerIs(page, "Not signed in");
  await button(page, "Sign out").click();

  await signIn(page, ` Bearer ${key} `);
  await callerIs(page, "Staff (API key 1)");
  for (const name of ["OneCall", "AccountPage"]) examples[name](await run(page, name));
  await button(page, "Show Documentation Explorer").click();
  await page.locator(".graphiql-doc-explorer").getByRole("link", { name: "Query", exact: true }).waitFor();

  await button(page, "Sign out").click();
  await callerIs(page, "Not signed in");
  await typeInto(page, "Headers", { Authorization: `Bearer ${key}` });
  examples.AccountPage((await runTab(page)).reply);

  await page.waitForFunction(() => ["queries", "tabState"].every((end) => Object.keys(localStorage).some((name) => name.endsWith(end))));
  assert.ok(!(await page.evaluate(() => JSON.stringify([localStorage, sessionStorage, location.href, document.cookie]))).includes(key));
});

const accountsIn = (reply: Reply) => [...new Set(reply.data.orders.nodes.map((order: any) => order.account.name))];

for (const how of ["leaving the tab", "a run from the keyboard"]) {
  test(`a token under one tab's Headers signs in all tabs, on ${how}`, async () => {
    const { page } = await openPage(browser);
    await page.goto(gateway.url);
    await typeInto(page, "Headers", { authorization: `Bearer ${command("token")}`, "X-Request-Id": "mine" });
    if (how !== "leaving the tab") {
      await page.keyboard.press("ControlOrMeta+Enter");
      await callerIs(page, "Customer A00000001");
    }
    assert.deepEqual(accountsIn(await run(page, "OrderTable")), ["Larkspur Robotics"]);
    await callerIs(page, "Customer A00000001");

    // The first tab keeps its other headers, and does not sign in again.
    await button(page, "View as staff").click();
    await tabs(page).getByText("OneCall").click();
    const headers = (await runTab(page)).request.headers();
    assert.deepEqual([headers.authorization, headers["x-request-id"]], [undefined, "mine"]);
  });
}

test("view as customer narrows every tab, and marks the replies that staff got", async () => {
  const { page, problems } = await openPage(browser);
  await page.goto(gateway.url);
  await callerIs(page, "Staff (no sign-in configured)");
  assert.ok(accountsIn(await run(page, "OrderTable")).length > 1);

  await button(page, "View as customer").click();
  await callerIs(page, "Customer A00000001");
  const outdated = page.getByText("This reply was for Staff (no sign-in configured). Run the query again.");
  await outdated.waitFor();
  assert.deepEqual(accountsIn((await runTab(page)).reply), ["Larkspur Robotics"]);
  await outdated.waitFor({ state: "detached" });
  for (const name of ["AccountPage", "CurrentPlan", "BillingHistory", "NextBill", "FundByDay"]) examples[name](await run(page, name));

  await button(page, "View as staff").click();
  await callerIs(page, "Staff (no sign-in configured)");
  assert.deepEqual(problems, []);
});

test("the caller is the one that the gateway sees, even with introspection off", async (t) => {
  const open = await startGateway({ GATEWAY_INTROSPECTION: "false" });
  t.after(open.stop);
  const { page } = await openPage(browser);
  await page.goto(open.url);
  await signIn(page, "a-customers-token-from-elsewhere");
  await page.getByRole("alert").getByText("The gateway ignores your token.").waitFor();
  await callerIs(page, "Staff (no sign-in configured)");

  await open.stop();
  await button(page, "Sign out").click();
  await callerIs(page, "Unknown: the gateway did not say");
});

test("on another tenant the page asks for no explanations, claims no sample data and views any account as its customer", async (t) => {
  const real = await startGateway({ ZUORA_BASE_URL: `http://127.0.0.1:${await freePorts(1)}`, ZUORA_CLIENT_ID: "id", ZUORA_CLIENT_SECRET: "secret" });
  t.after(real.stop);
  const { page } = await openPage(browser);
  await page.goto(real.url);
  assert.equal((await runTab(page)).request.headers()["x-zuora-explain"], undefined);
  await callerIs(page, "Staff (no sign-in configured)");
  assert.equal(await page.getByText("sample data").count(), 0);

  await page.getByLabel("Account ids").fill("b2, a1");
  await button(page, "View as customer").click();
  await callerIs(page, "Customer a1, b2");
  assert.equal((await runTab(page)).request.headers()["x-zuora-accounts"], "b2, a1");
  await button(page, "View as staff").click();
  await callerIs(page, "Staff (no sign-in configured)");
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
    await button(page, "View as customer").click();
    await callerIs(page, "Customer A00000001");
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
