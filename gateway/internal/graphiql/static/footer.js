"use strict";
// A reply's extensions, put in view since they come after all of its data.

/**
 * @typedef {{ field: string, method: string, url: string, zoql?: string, status: number, bytes: number, ms: number }} Call
 * @typedef {{ code: string, message: string, path?: string[] }} Warning
 * @typedef {{ cost: { zuoraCalls: number, actualRows: number }, cache?: { ageSeconds: number }, caller?: Caller, warnings?: Warning[], zuora?: { calls: Call[] } }} Extensions
 */

/** @type {(n: number, noun: string) => string} */
const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;

/** @param {number} seconds */
function duration(seconds) {
  if (seconds < 1) return "under a second";
  if (seconds < 120) return count(Math.floor(seconds), "second");
  return seconds < 7200 ? count(Math.floor(seconds / 60), "minute") : count(Math.floor(seconds / 3600), "hour");
}

/** @param {{ extensions: Extensions }} props */
function Calls({ extensions: { cost, cache, caller, warnings = [], zuora } }) {
  const now = useSession().seen.caller;
  // Staff's rows under a customer's name would look like a leak.
  const outdated = caller && JSON.stringify(caller) !== JSON.stringify(now);
  return h(
    "section",
    { className: "calls", "aria-label": "Zuora calls" },
    h("h2", null, `${count(cost.zuoraCalls, "Zuora call")} for ${count(cost.actualRows, "row")}`),
    cache && h("p", null, `From the cache: the oldest data is ${duration(cache.ageSeconds)} old.`),
    outdated && h("p", { className: "warning" }, `This reply was for ${describe(caller)}. Run the query again.`),
    warnings.length > 0 &&
      h(
        "ul",
        { "aria-label": "Warnings" },
        warnings.map(({ code, path, message }, index) =>
          h("li", { key: index, className: "warning" }, h("small", null, path?.length ? `${code} · ${path.join(".")}` : code), message),
        ),
      ),
    zuora?.calls.map((call, index) =>
      h(
        "p",
        { key: index },
        h("small", null, `${call.field} · ${call.status} · ${count(call.bytes, "byte")} · ${call.ms.toFixed(1)} ms`),
        h("code", null, `${call.method} ${call.url}`.replace(/[?&]/g, "\n  $&"), call.zoql && `\n  ${call.zoql}`),
      ),
    ),
  );
}
