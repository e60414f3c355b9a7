"use strict";
// Signing in, and showing whom the gateway takes the caller to be.

/**
 * @typedef {{ staff: boolean, subject: string, accountIds?: string[] }} Caller
 * @typedef {{ caller?: Caller, refusal?: string, failed?: boolean }} Seen What the newest reply told of the caller.
 * @typedef {{ authorization: string, accounts: string, seen: Seen }} SessionState
 */

/** The one sign-in of all tabs. It is kept in memory alone. */
const session = {
  /** @type {SessionState} */
  state: { authorization: "", accounts: "", seen: {} },
  /** @type {Set<() => void>} */
  listeners: new Set(),

  /** @param {string} authorization */
  signIn(authorization) {
    if (authorization !== session.state.authorization) session.set({ authorization, accounts: "", seen: {} });
  },
  /** @param {string} accounts The ids for X-Zuora-Accounts, or "" to read as whoever signed in. */
  viewAs(accounts) {
    session.set({ ...session.state, accounts, seen: {} });
  },
  /** @type {(sent: SessionState, seen: Seen) => void} */
  record({ authorization, accounts }, seen) {
    // A slow reply to an earlier sign-in says nothing of this one.
    if (authorization === session.state.authorization && accounts === session.state.accounts) session.set({ authorization, accounts, seen });
  },
  /** @param {SessionState} state */
  set(state) {
    session.state = state;
    session.listeners.forEach((listener) => listener());
  },
  /** @param {() => void} listener */
  subscribe(listener) {
    session.listeners.add(listener);
    return () => session.listeners.delete(listener);
  },
};

/** @returns {typeof session.state} */
const useSession = () => React.useSyncExternalStore(session.subscribe, () => session.state);

/**
 * @param {{ errors?: { message: string, extensions?: { code: string } }[], extensions?: { caller?: Caller } }} reply
 * @returns {Seen}
 */
function seenIn({ errors, extensions }) {
  if (extensions?.caller) return { caller: extensions.caller };
  const refusal = errors?.find((error) => ["UNAUTHENTICATED", "FORBIDDEN"].includes(error.extensions?.code ?? ""));
  return refusal ? { refusal: refusal.message } : { failed: true };
}

/** @param {Caller} caller */
function describe({ staff, subject, accountIds = [] }) {
  if (!staff) return `Customer ${accountIds.map((id) => (id === config.customer?.accountId ? config.customer.accountNumber : id)).join(", ")}`;
  const key = /^key:(\d+)$/.exec(subject);
  const name = key ? `API key ${Number(key[1]) + 1}` : subject === "anonymous" ? "no sign-in configured" : subject.replace(/^staff:/, "");
  return name ? `Staff (${name})` : "Staff";
}

/** @param {string} name */
const isAuthorization = (name) => name.toLowerCase() === "authorization";

/** Moves an Authorization header out of a tab's Headers into the sign-in, once the editor is left. */
function HeaderWatcher() {
  const { headerEditor, updateActiveTabValues } = GraphiQL.React.useEditorContext({ nonNull: true });
  const { authorization } = useSession();
  const takeOut = React.useCallback(() => {
    let headers;
    try {
      headers = Object.entries(JSON.parse(headerEditor.getValue()));
    } catch {
      return undefined; // GraphiQL reports it when the tab is run.
    }
    const found = headers.find(([name]) => isAuthorization(name));
    if (!found) return undefined;
    const rest = headers.filter(([name]) => !isAuthorization(name));
    const text = rest.length ? JSON.stringify(Object.fromEntries(rest), null, 2) : "";
    headerEditor.setValue(text);
    updateActiveTabValues({ headers: text });
    return String(found[1]);
  }, [headerEditor, updateActiveTabValues]);

  React.useEffect(() => {
    const adopt = () => session.signIn(takeOut() ?? session.state.authorization);
    headerEditor?.on("blur", adopt);
    return () => headerEditor?.off("blur", adopt);
  }, [headerEditor, takeOut]);
  // A run from the keyboard signs in without leaving the editor.
  React.useEffect(() => void takeOut(), [authorization]);
  return null;
}

function SignInForm() {
  const [token, setToken] = React.useState("");
  /** @param {Event} event */
  const onSubmit = (event) => {
    event.preventDefault();
    session.signIn(`Bearer ${token.trim().replace(/^Bearer\s+/i, "")}`);
  };
  const label = "API key or token";
  return h(
    "form",
    { onSubmit },
    h("input", {
      type: "password",
      autoComplete: "off",
      "aria-label": label,
      placeholder: label,
      required: true,
      pattern: " *[!-~][ -~]*",
      title: "It holds only ASCII characters. Every tab sends it, and it is never saved.",
      value: token,
      onChange: (/** @type {{ target: HTMLInputElement }} */ event) => setToken(event.target.value),
    }),
    h("button", null, "Sign in"),
  );
}

function ViewAsForm() {
  const [accounts, setAccounts] = React.useState("");
  /** @param {Event} event */
  const onSubmit = (event) => {
    event.preventDefault();
    session.viewAs(accounts.trim());
  };
  const label = "Account ids";
  return h(
    "form",
    { onSubmit },
    h("input", {
      "aria-label": label,
      placeholder: label,
      required: true,
      pattern: " *[\\w\\-]+( *, *[\\w\\-]+)* *",
      title: "A customer's account ids, not their numbers, with commas between them.",
      value: accounts,
      onChange: (/** @type {{ target: HTMLInputElement }} */ event) => setAccounts(event.target.value),
    }),
    h("button", null, "View as customer"),
  );
}

function CallerBar() {
  const { authorization, accounts, seen } = useSession();
  const { caller, refusal, failed } = seen;
  const { customer } = config;
  const asCustomer = customer && `Bearer ${customer.token}`;
  const name = caller ? describe(caller) : refusal ? "Not signed in" : failed ? "Unknown: the gateway did not say" : "Asking the gateway…";
  const note = authorization && (caller?.subject === "anonymous" ? "The gateway ignores your token." : refusal);
  /** @type {(label: string, next: string) => unknown} */
  const button = (label, next) => h("button", { type: "button", onClick: () => session.signIn(next) }, label);
  return h(
    "header",
    // GraphiQL's colours are defined on its own class.
    { className: "graphiql-container caller-bar" },
    h("h1", null, "zuora-graphql", config.sandbox && h("span", { className: "badge sample" }, "sample data")),
    note && h("p", { role: "alert" }, note),
    h("span", { role: "status", "aria-label": "Caller", className: `badge ${caller ? (caller.staff ? "staff" : "customer") : ""}` }, name),
    asCustomer && authorization !== asCustomer && button("View as customer", asCustomer),
    !customer && caller?.staff && h(ViewAsForm),
    accounts && h("button", { type: "button", onClick: () => session.viewAs("") }, "View as staff"),
    authorization ? button(authorization === asCustomer ? "View as staff" : "Sign out", "") : h(SignInForm),
  );
}
