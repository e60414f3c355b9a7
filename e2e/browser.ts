import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";
import type { Reply } from "./gateway";

export function launch(): Promise<Browser> {
  const executablePath =
    process.env.CHROMIUM ||
    ["chromium", "chromium-browser", "google-chrome"]
      .flatMap((name) => (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name)))
      .find((path) => existsSync(path));
  if (!executablePath) throw new Error("There is no chromium on PATH. Install it, or set CHROMIUM to a browser's path.");
  // No test may leave the machine, whatever a page asks for.
  const loopbackOnly = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1";
  return chromium.launch({ executablePath, args: [loopbackOnly, "--disable-gpu", "--disable-quic"] });
}

/** Opens a page with storage of its own. problems collects its errors, which include breaches of its content security policy. */
export async function openPage(browser: Browser, options: BrowserContextOptions = {}) {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, ...options });
  const problems: string[] = [];
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  page.on("pageerror", (error) => problems.push(error.message));
  return { page, problems };
}

/** Runs GraphiQL's current tab, and returns the request and the reply that the page then shows. */
export async function runTab(page: Page) {
  const sent = page.waitForRequest((request) => request.method() === "POST" && !request.postData()?.includes("IntrospectionQuery"));
  await page.getByRole("button", { name: /^Execute query/ }).click();
  const request = await sent;
  const reply: Reply = await (await request.response())!.json();
  await page.waitForFunction(
    (text) => (document.querySelector(".result-window .CodeMirror") as any)?.CodeMirror.getValue() === text,
    JSON.stringify(reply, null, 2),
  );
  return { request, reply };
}
