/// <reference path="config.js" />
/// <reference path="caller.js" />
/// <reference path="footer.js" />
"use strict";

/**
 * @typedef {{ query: string, operationName?: string }} Operation
 * @typedef {{ headers?: Record<string, string> }} FetchOptions
 * @typedef {{ tabs: { response: string | null }[], activeTabIndex: number }} Tabs
 */

const send = GraphiQL.createFetcher({
  url: new URL("graphql", location.href).href,
  headers: config.headers,
  enableIncrementalDelivery: false,
});

/**
 * For a moment after a change of tab, GraphiQL still names the last tab's operation.
 * @param {Operation} operation
 */
function nameOf({ query, operationName }) {
  try {
    const only = GraphiQL.GraphQL.getOperationAST(GraphiQL.GraphQL.parse(query));
    return only ? only.name?.value : operationName;
  } catch {
    return operationName; // The gateway reports the syntax error.
  }
}

/** @type {(operation: Operation, options?: FetchOptions) => Promise<unknown>} */
async function sendSignedIn(operation, options) {
  const headers = Object.entries(options?.headers ?? {});
  const typed = headers.find(([name]) => isAuthorization(name));
  if (typed) session.signIn(String(typed[1]));
  const sent = session.state;
  if (sent.authorization && !typed) headers.push(["Authorization", sent.authorization]);
  if (sent.accounts) headers.push(["X-Zuora-Accounts", sent.accounts]);
  try {
    const reply = await send({ ...operation, operationName: nameOf(operation) }, { ...options, headers: Object.fromEntries(headers) });
    session.record(sent, seenIn(reply));
    return reply;
  } catch (error) {
    session.record(sent, { failed: true });
    throw error;
  }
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

/**
 * The explorer sorts the roots by their keys and shows their names, so numbered keys keep the schema's order.
 * @param {any} schema
 */
function withNumberedRoots(schema) {
  const query = schema.getQueryType();
  const roots = Object.fromEntries(Object.values(query.getFields()).map((root, index) => [`root${String(index).padStart(4, "0")}`, root]));
  const numbered = Object.create(query, { getFields: { value: () => roots } });
  return Object.create(schema, { getQueryType: { value: () => numbered } });
}

function Explorer() {
  const { schema } = GraphiQL.React.useSchemaStore();
  const numbered = React.useMemo(() => schema && withNumberedRoots(schema), [schema]);
  // As it opens, the explorer scrolls to the query's last argument, far from the first roots.
  React.useEffect(() => void document.querySelector(".graphiql-plugin")?.scrollTo(0, 0), [!schema]);
  return GraphiQLPluginExplorer.explorerPlugin({ showAttribution: false, schema: numbered }).content();
}

const storage = openStorage();
const plugins = [{ ...GraphiQLPluginExplorer.explorerPlugin(), content: Explorer }];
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
  // A new fetcher makes GraphiQL fetch the schema again, and that reply names the caller.
  const { authorization, accounts } = useSession();
  const fetcher = React.useMemo(() => sendSignedIn.bind(null), [authorization, accounts]);
  return h(
    React.Fragment,
    null,
    h(CallerBar),
    h(
      GraphiQL,
      { fetcher, storage, plugins, defaultTabs, onTabChange, shouldPersistHeaders: false, defaultEditorToolsVisibility: false },
      h(GraphiQL.Logo, null, h(HeaderWatcher)),
      extensions?.cost && h(GraphiQL.Footer, null, h(Calls, { extensions })),
    ),
  );
}

// Without its styles GraphiQL is unusable, and the page's notice is of more help.
if ([...document.querySelectorAll("link[rel=stylesheet]")].every((link) => /** @type {HTMLLinkElement} */ (link).sheet)) {
  const app = element("app");
  app.dataset.started = "true";
  ReactDOM.createRoot(app).render(h(App));
}
