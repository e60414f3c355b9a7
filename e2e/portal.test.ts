import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import type { Page } from "playwright-core";
import { nextBillDay } from "../examples/portal/src/dates";
import { money, sum } from "../examples/portal/src/format";
import { launch, openPage } from "./browser";
import { answers, bearer, command, query, type Reply, startBeforeOutage, startPortal } from "./gateway";

const browser = await launch();
after(() => browser.close());
const portal = await startPortal();
after(portal.stop);

const { account } = (
  await query(
    portal.api,
    `{ account(number: "A00000001") {
      name balance currency
      invoices(first: 99, inEffect: true, sort: { field: INVOICE_DATE, direction: DESC }) { nodes { invoiceNumber } }
      transactions(first: 12, inEffect: true) { nodes { number amount currency } }
      prepaidBalanceFunds(sort: { field: START_DATE, direction: DESC }) {
        nodes { fundedBalance balance dailyConsumptionSummaries(first: 500) { nodes { transactionDate dailyTotalQuantity } } }
      }
      usageTotals(from: "2020-01-01", to: "2029-12-31") { periodStart uom quantity }
    } }`,
  )
).data;
const invoiceNumbers: string[] = account.invoices.nodes.map((invoice: any) => invoice.invoiceNumber);

const rows = (page: Page) => page.getByRole("rowheader");
const loadMore = (page: Page) => page.getByRole("button", { name: "Load more" });
const section = (page: Page, name: string) => page.getByRole("region", { name });
const usageChart = (page: Page) => section(page, "Usage by month").locator(".chart");
const fundChart = (page: Page) => section(page, "Prepaid drawdown by day").locator(".chart");
const invoiceRow = (page: Page, number: string) => page.getByRole("row").filter({ has: page.getByRole("rowheader", { name: number }) });

interface Operation { operationName: string; query: string; variables: Record<string, any> }

/** Lets a test change one operation on its way to the gateway, and its data on the way back. */
const intercept = (page: Page, name: string, { send = (_: Operation) => {}, receive = (_data: any) => {} }) =>
  page.route("**/graphql", async (route) => {
    const operation: Operation = route.request().postDataJSON();
    if (operation?.operationName !== name) return route.fallback();
    send(operation);
    const response = await route.fetch({ postData: JSON.stringify(operation) });
    const json = await response.json();
    receive(json.data);
    await route.fulfill({ response, json });
  });

/** Opens a page on the given day. The gateway's clock cannot be set, so what it would answer for today is asked by date. */
async function openOn(date: string) {
  const opened = await openPage(browser, { timezoneId: "America/Los_Angeles" });
  await opened.page.clock.setFixedTime(`${date}T20:00:00Z`);
  await intercept(opened.page, "Plan", {
    send(operation) {
      operation.query = operation.query.replace("inService", `inService(on: "${date}")`).replace("currentCharges(", `currentCharges: ratePlanCharges(activeOn: "${date}", `);
    },
  });
  return opened;
}

async function linesOf(page: Page, name: string) {
  const lines = section(page, name).getByRole("listitem");
  await lines.first().waitFor();
  return (await lines.allInnerTexts()).map((text) => text.trim().replace(/\n+/g, " | "));
}

test("the portal shows the customer's account and pages through every invoice once, with no warning", async () => {
  const { page, problems } = await openPage(browser);
  const replies: Promise<Reply>[] = [];
  page.on("response", (response) => response.request().method() === "POST" && replies.push(response.json()));
  await page.goto(portal.url);
  assert.equal(await page.getByRole("heading", { level: 1 }).textContent(), account.name);
  assert.equal(await page.locator("dd").first().textContent(), money(account.balance, account.currency));

  assert.ok(invoiceNumbers.length > 10, "the account must have three pages of invoices");
  for (let shown = 5; shown < invoiceNumbers.length; shown += 5) {
    await rows(page).nth(shown - 1).waitFor();
    assert.deepEqual(await rows(page).allTextContents(), invoiceNumbers.slice(0, shown));
    await loadMore(page).click();
  }
  await rows(page).nth(invoiceNumbers.length - 1).waitFor();
  assert.deepEqual(await rows(page).allTextContents(), invoiceNumbers);
  assert.equal(await loadMore(page).count(), 0);

  const paidWith = (number: string) => invoiceRow(page, number).locator(".paid-with div").allTextContents();
  assert.deepEqual(await paidWith("INV00000958"), []);
  assert.deepEqual(await paidWith("INV00000817"), ["Visa •••• 4752 · Dec 13"]);
  assert.deepEqual(await paidWith("INV00000603"), ["Visa •••• 4752 · Oct 20", "Visa •••• 4752 · Nov 20"]);
  assert.deepEqual(await paidWith("INV00000502"), ["Visa •••• 4752 · Oct 20", "Credit"]);
  // Another account paid a part of this one.
  assert.deepEqual(await paidWith("INV00000764"), ["Visa •••• 4752 · Dec 8", "Other payment"]);
  assert.match(await invoiceRow(page, "INV00000603").innerText(), /\$773\.50 overdue\s+due /);

  for (const part of [fundChart(page), usageChart(page), section(page, "Next bill").getByText("before tax"), page.getByRole("article").first()]) await part.waitFor();
  assert.deepEqual((await Promise.all(replies)).flatMap((reply) => [...(reply.errors ?? []), ...(reply.extensions.warnings ?? [])]), []);
  assert.deepEqual(problems, []);
});

test("the history grows by a page, in the gateway's order and with its signs", async () => {
  const { page, problems } = await openPage(browser);
  await page.goto(portal.url);
  await page.getByRole("button", { name: "Show earlier" }).click();
  await section(page, "Billing history").getByRole("listitem").nth(11).waitFor();
  assert.deepEqual(
    (await linesOf(page, "Billing history")).map((line) => line.replace(/^.* (\S+) \| .* \| /, "$1 ")),
    account.transactions.nodes.map(({ number, amount, currency }: any) => `${number} ${money(amount, currency)}`),
  );
  assert.deepEqual(problems, []);
});

test("the portal's gateway hides what the docs recommend", async () => {
  const asCustomer = (text: string) => query(portal.api, text, bearer(command("token")));
  assert.equal((await asCustomer("{ subscriptions { nodes { cancelReason } } }")).errors?.[0].extensions.code, "FORBIDDEN");
});

test("a payment with no card is not called one", async () => {
  const { page } = await openPage(browser);
  await intercept(page, "Invoices", {
    receive(data) {
      Object.assign(data.account.invoices.edges[2].node.payments.nodes[0], { type: "External", paymentMethodSnapshot: null });
    },
  });
  await page.goto(portal.url);
  await rows(page).first().waitFor();
  assert.deepEqual((await page.locator(".paid-with").allTextContents()).slice(0, 3), ["", "", "Offline payment · Dec 13"]);
});

test("an invoice downloads as a PDF under its number, by a link made at the click", async () => {
  const { page, problems } = await openPage(browser);
  const linksAsked: string[] = [];
  page.on("request", (request) => request.postData()?.includes("pdfUrl") && linksAsked.push(request.postDataJSON().operationName));
  await page.goto(portal.url);
  await rows(page).first().waitFor();
  for (const [clicks, number] of [invoiceNumbers[0], invoiceNumbers[2], invoiceNumbers[0]].entries()) {
    assert.equal(linksAsked.length, clicks);
    const [download] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name: `Download ${number}` }).click()]);
    assert.equal(download.suggestedFilename(), `${number}.pdf`);
    const bytes = readFileSync(await download.path(), "latin1");
    assert.match(bytes, /^%PDF-1\.[^]*%%EOF\s*$/);
    assert.ok(bytes.includes(number));
  }
  assert.deepEqual(linksAsked, Array(3).fill("InvoicePdf"));
  assert.deepEqual(problems, []);
});

test("a refused download says why, saves nothing, and can be tried again", async () => {
  const { page } = await openPage(browser);
  let [refusals, downloads] = [1, 0];
  await intercept(page, "InvoicePdf", { receive: (data) => void (refusals-- > 0 && (data.invoice.pdfUrl = data.invoice.pdfUrl.slice(0, -8))) });
  page.on("download", () => downloads++);
  await page.goto(portal.url);
  await page.getByRole("button", { name: `Download ${invoiceNumbers[0]}` }).click();
  await page.getByRole("alert").getByText("This link is not valid.").waitFor();
  await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name: "Try again" }).click()]);
  assert.deepEqual([downloads, await page.getByRole("alert").count()], [1, 0]);
});

test("the plan has each charge in force at its price, and the next bill includes a term that renews", async () => {
  const { page, problems } = await openOn("2026-12-18");
  await page.goto(portal.url);
  assert.deepEqual(await linesOf(page, "Current plan"), [
    "Business seats | 32 × $49.00 per Seat / month",
    "Priority support | $250.00 / month",
    "API calls | $0.40 per 1K API Calls",
    "Data processed | $0.15 per GB",
    "Insights workspace | $190.00 / month",
    "Advanced security | $360.00 / quarter",
    "AI credit pack | $1,200.00 / quarter",
    "AI credit drawdown | $0.00 per Credit",
  ]);

  const lines = await linesOf(page, "Next bill");
  assert.ok(lines.includes("Advanced security | A-S00000092 · Dec 24, 2026 – Mar 23, 2027 | $360.00"));
  // This subscription's term ends on Jan 1, and is set to renew.
  assert.ok(lines.includes("Business seats | A-S00000001 · Jan 1, 2027 – Jan 31, 2027 | $1,568.00"));
  assert.match(await section(page, "Next bill").innerText(), /\$3,658\.68 before tax\n[^]*by Jan 1, 2027/);
  assert.deepEqual(problems, []);
});

test("a month with nothing to bill is not shown as a bill of zero", async () => {
  const { page } = await openOn("2026-12-18");
  const everyFourMonths = bearer(command("token", "A00000017")).Authorization;
  await page.route("**/graphql", (route) => route.continue({ headers: { ...route.request().headers(), authorization: everyFourMonths } }));
  await page.goto(portal.url);
  await page.getByText("nothing is left to bill to this account by Dec 18, 2026.").waitFor();
  await page.getByRole("button", { name: "Look a month further" }).click();
  await section(page, "Next bill").getByText("left to bill by Jan 18, 2027.").waitFor();
});

test("tiers, discounts and credits are shown for what they are", async () => {
  const { page } = await openOn("2026-12-18");
  await intercept(page, "Plan", {
    receive(data) {
      const subscription = data.account.subscriptions.nodes.find(({ name }: any) => name === "A-S00000046");
      const [charge] = subscription.currentCharges.nodes;
      const variant = (name: string, fields: object, ...tiers: object[]) => ({
        ...charge, id: name, name, periodPrice: null, ...fields,
        ratePlanChargeTiers: { ...charge.ratePlanChargeTiers, nodes: tiers.map((tier, index) => ({ ...charge.ratePlanChargeTiers.nodes[0], id: name + index, ...tier })) },
      });
      subscription.currentCharges.nodes = [
        variant("Discount", {}, { price: "0", discountPercentage: "12.5" }),
        variant("Seats", { chargeModel: "Tiered Pricing", quantity: "12", uom: "Seat", listPriceBase: "Per Billing Period", billingPeriod: "Annual" },
          { endingUnit: "10", price: "100" }, { startingUnit: "11", price: "8", priceFormat: "Per Unit" }),
      ];
      data.account.subscriptions.nodes = [subscription];
    },
  });
  await intercept(page, "NextBill", {
    receive({ account: { billingPreview: preview } }) {
      const line = (chargeAmount: string) => ({ ...preview.invoiceItems[0], chargeAmount });
      [preview.invoiceItems, preview.creditMemoItems] = [[line("9007199254740993.1"), line("0.2")], [line("1.25")]];
      preview.aggregate[0].sum.amount = "9007199254740992.05";
    },
  });
  await page.goto(portal.url);
  assert.deepEqual(await linesOf(page, "Current plan"), [
    "Discount | 12.5% off",
    "Seats | Tiered Pricing, 12 Seat | 0–10: $100.00 / year | 11 and up: $8.00 per Seat / year",
  ]);
  assert.match((await linesOf(page, "Next bill"))[2], /^Credit for .* -\$1\.25$/);
  assert.equal(await section(page, "Next bill").locator("strong").textContent(), "$9,007,199,254,740,992.05");
});

test("years later, when the terms and the funds have ended, the page still tells the truth", async () => {
  const { page, problems } = await openOn("2031-02-14");
  await page.goto(portal.url);
  assert.deepEqual(await linesOf(page, "Current plan"), ["Insights workspace | $190.00 / month"]);
  await page.getByText("A-S00000001 is not in service today: from Jan 1, 2026 until Jan 1, 2027.").waitFor();
  assert.ok((await linesOf(page, "Next bill")).includes("Insights workspace | A-S00000046 · Feb 10, 2031 – Mar 9, 2031 | $190.00"));
  await page.getByText("unused when the fund ended").waitFor();
  await fundChart(page).waitFor();
  assert.deepEqual(problems, []);
});

test("the next bill day keeps to short months and crosses the year", () => {
  for (const [cycleDay, from, next] of [
    [1, "2026-12-18", "2027-01-01"], [18, "2026-12-18", "2026-12-18"], [31, "2027-02-01", "2027-02-28"], [30, "2028-01-31", "2028-02-29"],
  ] as const) {
    assert.equal(nextBillDay(cycleDay, from), next);
  }
});

test("each fund's chart holds its exact drawdown by day", async () => {
  const { page, problems } = await openOn("2026-12-18");
  await page.goto(portal.url);
  assert.ok(account.prepaidBalanceFunds.nodes.length > 1);
  for (const [index, fund] of account.prepaidBalanceFunds.nodes.entries()) {
    const days: string[][] = fund.dailyConsumptionSummaries.nodes.map((row: any) => [row.transactionDate, sum([row.dailyTotalQuantity])]).sort();
    await page.getByLabel("Recent funds").selectOption({ index });
    await fundChart(page).locator(`time[datetime="${days[0][0]}"]`).waitFor();
    const bars = await fundChart(page).locator("li").evaluateAll((items) => items.map((item) => [item.querySelector("time")!.dateTime, item.querySelector("data")!.value]));
    assert.deepEqual(bars, days);
    assert.equal(sum([fund.balance, ...bars.map((bar) => bar[1])]), sum([fund.fundedBalance]));
  }
  assert.deepEqual(problems, []);
});

test("a fund that lasts for years shows its last year", async () => {
  const { page } = await openOn("2027-11-01");
  await intercept(page, "Funds", { receive: (data) => void (data.prepaidBalanceFunds.nodes[0].endDate = "2029-12-31") });
  await page.goto(portal.url);
  assert.equal(await fundChart(page).locator("time").first().getAttribute("datetime"), "2026-11-01");
});

test("nothing is wider than a phone", async () => {
  const { page } = await openPage(browser, { viewport: { width: 360, height: 740 } });
  await page.goto(portal.url);
  for (const part of [fundChart(page), usageChart(page), rows(page).first(), page.getByRole("article").first()]) await part.waitFor();
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
});

test("the chart holds each unit's exact totals, in the right months west of UTC", async () => {
  const { page } = await openPage(browser, { timezoneId: "America/Los_Angeles" });
  await page.goto(portal.url);
  await usageChart(page).waitFor();
  const units = await page.getByRole("group", { name: "Unit" }).getByRole("button").all();
  assert.ok(units.length > 0);
  for (const button of units) {
    await button.click();
    const unit = await button.textContent();
    const bars = await usageChart(page).locator("li").evaluateAll((items) =>
      items.map((item) => ({ month: item.querySelector("time")!.dateTime, label: item.querySelector("time")!.textContent, value: item.querySelector("data")!.value })),
    );
    assert.equal(bars.length, 12);
    assert.ok(bars.some((bar) => bar.value !== "0"));
    for (const { month, label, value } of bars) {
      assert.equal(value, account.usageTotals.find((total: any) => total.uom === unit && total.periodStart === `${month}-01`)?.quantity ?? "0");
      assert.equal(label, new Date(`${month}-15`).toLocaleString("en-US", { month: "short" }));
    }
  }
});

test("amounts keep the digits that a float would lose", () => {
  assert.equal(money("9007199254740993.123456789", "USD"), "$9,007,199,254,740,993.123456789");
});

test("the portal shows that it is loading, says what failed, and tries again", async () => {
  const { page } = await openPage(browser);
  const firstRequest = new Promise<() => Promise<void>>((resolve) => page.route("**/graphql", (route) => resolve(() => route.abort()), { times: 1 }));
  await page.goto(portal.url);
  await page.getByRole("status", { name: "Loading your account" }).waitFor();
  await (await firstRequest)();
  await page.getByRole("alert").getByText("We could not load your account.").waitFor();
  await page.getByRole("button", { name: "Try again" }).click();
  for (const part of [usageChart(page), fundChart(page), loadMore(page)]) await part.waitFor();

  await page.route("**/graphql", (route) => route.abort(), { times: 1 });
  await loadMore(page).click();
  await page.getByRole("alert").getByText("We could not load more invoices.").waitFor();
  assert.deepEqual(await rows(page).allTextContents(), invoiceNumbers.slice(0, 5));
  await page.getByRole("button", { name: "Try again" }).click();
  await rows(page).nth(9).waitFor();
  assert.deepEqual(await rows(page).allTextContents(), invoiceNumbers.slice(0, 10));
});

/** Opens a page whose queries go to another gateway, and returns a function that loads all of it. */
async function openAt(url: string) {
  const { page, problems } = await openPage(browser);
  await page.route("**/graphql", async (route) => route.fulfill({ response: await route.fetch({ url: `${url}/graphql` }) }));
  async function load() {
    await page.goto(portal.url);
    await fundChart(page).waitFor();
    await page.waitForFunction(() => !document.querySelector(".loading"));
    return { header: await page.locator("header").innerText(), sections: await page.getByRole("region").allInnerTexts() };
  }
  return { page, problems, load };
}

test("a page from the cache shows its age, which goes on growing", async (t) => {
  const gateway = await startBeforeOutage({ GATEWAY_CACHE_TTL: "1h", GATEWAY_CORS_ORIGINS: portal.url });
  t.after(gateway.stop);
  const { page, problems, load } = await openAt(gateway.url);
  await page.clock.install();
  await load();
  await sleep(2000);
  assert.match((await load()).header, /Updated \d+ seconds ago$/);
  await page.clock.fastForward("03:00:00");
  await page.getByText("Updated 3 hours ago").waitFor();
  assert.deepEqual(problems, []);
});

test("when Zuora is down the page is whole, and says that it is stale", async (t) => {
  const gateway = await startBeforeOutage({ GATEWAY_CORS_ORIGINS: portal.url });
  t.after(gateway.stop);
  const { problems, load } = await openAt(gateway.url);
  const fresh = await load();
  assert.doesNotMatch(fresh.header, /Updated|saved figures/);
  await gateway.failZuora();
  const stale = await load();
  assert.match(stale.header, /Updated [^]* these are saved figures/);
  assert.deepEqual([stale.sections, problems], [fresh.sections, []]);
});

test("stopping the script stops both servers", async () => {
  await portal.stop();
  assert.deepEqual([await answers(portal.url), await answers(`${portal.api}/healthz`)], [false, false]);
});
