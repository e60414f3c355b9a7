"use strict";

/**
 * @typedef {{ field: string, method: string, url: string, zoql?: string, status: number, bytes: number, ms: number }} Call
 * @typedef {{ cost: { zuoraCalls: number, actualRows: number }, zuora?: { calls: Call[] } }} Extensions
 * @typedef {{ tabs: { response: string | null }[], activeTabIndex: number }} Tabs
 */

/** @param {string} id */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {{ headers: Record<string, string>, examples: string[], sandbox: boolean }} */
const config = JSON.parse(element("config").textContent);
const h = React.createElement;

const send = GraphiQL.createFetcher({
  url: new URL("graphql", location.href).href,
  headers: config.headers,
  enableIncrementalDelivery: false,
});

/**
 * For a moment after a change of tab, GraphiQL still names the last tab's operation.
 * @param {{ query: string, operationName?: string }} request
 * @param {unknown} options
 */
function fetcher(request, options) {
  let { operationName } = request;
  try {
    const only = GraphiQL.GraphQL.getOperationAST(GraphiQL.GraphQL.parse(request.query));
    if (only) operationName = only.name?.value;
  } catch {
    // The gateway reports the syntax error.
  }
  return send({ ...request, operationName }, options);
}

/**
 * GraphiQL's history would save headers, and so tokens, whatever shouldPersistHeaders says.
 * @param {string} text
 */
function withoutHeaders(text) {
  try {
    return text.includes('"headers":')
      ? JSON.stringify(JSON.parse(text), (key, value) => (key === "headers" ? undefined : value))
      : text;
  } catch {
    return text;
  }
}

/**
 * The prefix keeps the tabs of another GraphiQL on this origin from replacing the examples.
 * @returns {Pick<Storage, "getItem" | "setItem" | "removeItem" | "clear"> | null}
 */
function openStorage() {
  const prefix = `zuora-graphql:${location.pathname}:`;
  try {
    const store = localStorage;
    return {
      getItem: (key) => store.getItem(prefix + key),
      setItem: (key, value) => store.setItem(prefix + key, /:(queries|favorites)$/.test(key) ? withoutHeaders(value) : value),
      removeItem: (key) => store.removeItem(prefix + key),
      clear: () => Object.keys(store).filter((key) => key.startsWith(prefix)).forEach((key) => store.removeItem(key)),
    };
  } catch {
    return null; // The browser forbids storage.
  }
}

/** @type {(n: number, noun: string) => string} */
const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;

/**
 * Calls puts a reply's extensions in view, since they come after all of its data.
 * @param {{ extensions: Extensions }} props
 */
function Calls({ extensions }) {
  const calls = extensions.zuora?.calls ?? [];
  return h(
    "section",
    { className: "calls", "aria-label": "Zuora calls" },
    h("h2", null, `${count(extensions.cost.zuoraCalls, "Zuora call")} for ${count(extensions.cost.actualRows, "row")}`),
    calls.map((call, index) =>
      h(
        "p",
        { key: index },
        h("small", null, `${call.field} · ${call.status} · ${count(call.bytes, "byte")} · ${call.ms.toFixed(1)} ms`),
        h("code", null, `${call.method} ${call.url}`.replace(/[?&]/g, "\n  $&"), call.zoql && `\n  ${call.zoql}`),
      ),
    ),
  );
}

const storage = openStorage();
const plugins = [GraphiQLPluginExplorer.explorerPlugin({ showAttribution: false })];
const defaultTabs = config.examples.map((query) => ({ query }));

/**
 * @param {string} response
 * @returns {Extensions | undefined}
 */
function extensionsOf(response) {
  try {
    return JSON.parse(response).extensions;
  } catch {
    return undefined; // The tab has not been run, or shows something other than a reply.
  }
}

function App() {
  const [response, setResponse] = React.useState(null);
  const extensions = React.useMemo(() => extensionsOf(response), [response]);
  const onTabChange = React.useCallback((/** @type {Tabs} */ state) => setResponse(state.tabs[state.activeTabIndex].response), []);
  return h(
    GraphiQL,
    { fetcher, storage, plugins, defaultTabs, onTabChange, shouldPersistHeaders: false, defaultEditorToolsVisibility: "headers" },
    h(GraphiQL.Logo, null, "zuora-graphql", config.sandbox && h("span", { className: "sample" }, "sample data")),
    extensions?.cost && h(GraphiQL.Footer, null, h(Calls, { extensions })),
  );
}

// Without its styles GraphiQL is unusable, and the page's notice is of more help.
if ([...document.querySelectorAll("link[rel=stylesheet]")].every((link) => /** @type {HTMLLinkElement} */ (link).sheet)) {
  const app = element("app");
  app.dataset.started = "true";
  ReactDOM.createRoot(app).render(h(App));
}
