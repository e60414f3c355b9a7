// Retakes the screenshots in the docs. After run.sh, in this folder: npx tsx screenshots.ts
import { launch, openPage, runTab } from "./browser";
import { inRepository, query, startGateway, startPortal } from "./gateway";

const [browser, gateway, portal] = await Promise.all([launch(), startGateway(), startPortal()]);
try {
  const { page } = await openPage(browser, { viewport: { width: 1400, height: 900 } });
  await query(gateway.url, "{ orders { nodes { id } } }"); // The first call waits for the sample data.
  await page.goto(gateway.url);
  await runTab(page);
  await page.mouse.click(700, 0);
  await page.getByRole("region", { name: "Zuora calls" }).waitFor();
  await page.screenshot({ path: inRepository("docs/graphiql.png") });

  await page.setViewportSize({ width: 1140, height: 860 });
  await page.goto(portal.url);
  await page.locator(".chart").nth(1).waitFor();
  await page.waitForFunction(() => !document.querySelector(".loading"));
  await page.screenshot({ path: inRepository("examples/portal/screenshot.png"), fullPage: true });
} finally {
  await Promise.all([browser.close(), gateway.stop(), portal.stop()]);
}
