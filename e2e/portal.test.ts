import assert from "node:assert/strict";
import { after, test } from "node:test";
import type { Page } from "playwright-core";
import { money } from "../examples/portal/src/format";
import { launch, openPage } from "./browser";
import { answers, query, startPortal } from "./gateway";

const browser = await launch();
after(() => browser.close());
const portal = await startPortal();
after(portal.stop);

const { account } = (
  await query(
    portal.api,
    `{ account(number: "A00000001") {
      name balance currency
      invoices(first: 99, filter: { status: { eq: "Posted" } }, sort: { field: INVOICE_DATE, direction: DESC }) { nodes { invoiceNumber } }
      usageTotals(from: "2020-01-01", to: "2029-12-31") { periodStart uom quantity }
    } }`,
  )
).data;
const invoiceNumbers: string[] = account.invoices.nodes.map((invoice: any) => invoice.invoiceNumber);

const rows = (page: Page) => page.getByRole("rowheader");
const loadMore = (page: Page) => page.getByRole("button", { name: "Load more" });

test("the portal shows the customer's account and pages through every invoice once", async () => {
  const { page, problems } = await openPage(browser);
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
  assert.deepEqual(problems, []);
});

test("the chart holds each unit's exact totals, in the right months west of UTC", async () => {
  const { page } = await openPage(browser, { timezoneId: "America/Los_Angeles" });
  await page.goto(portal.url);
  await page.locator(".chart").waitFor();
  const units = await page.getByRole("group", { name: "Unit" }).getByRole("button").all();
  assert.ok(units.length > 0);
  for (const button of units) {
    await button.click();
    const unit = await button.textContent();
    const bars = await page.locator(".chart li").evaluateAll((items) =>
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
  await page.locator(".chart").waitFor();
  await loadMore(page).waitFor();

  await page.route("**/graphql", (route) => route.abort(), { times: 1 });
  await loadMore(page).click();
  await page.getByRole("alert").getByText("We could not load more invoices.").waitFor();
  assert.deepEqual(await rows(page).allTextContents(), invoiceNumbers.slice(0, 5));
  await page.getByRole("button", { name: "Try again" }).click();
  await rows(page).nth(9).waitFor();
  assert.deepEqual(await rows(page).allTextContents(), invoiceNumbers.slice(0, 10));
});

test("stopping the script stops both servers", async () => {
  await portal.stop();
  assert.deepEqual([await answers(portal.url), await answers(`${portal.api}/healthz`)], [false, false]);
});
