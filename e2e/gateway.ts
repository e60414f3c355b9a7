// Starts the binaries that run.sh built, on loopback.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer, type Server } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const inRepository = (path: string) => fileURLToPath(new URL(`../${path}`, import.meta.url));

export const sampleTenantFile = inRepository("internal/tenantfile/sample.json");

// The developer's own settings could point a test at a real tenant.
const cleanEnv = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(ZUORA|GATEWAY|OTEL)_/.test(name)));

/** Runs a command of zuora-graphql and returns what it printed. */
export const command = (...args: string[]) =>
  execFileSync(inRepository("e2e/.build/zuora-graphql"), args, { env: cleanEnv, encoding: "utf8", maxBuffer: Infinity }).trim();

export async function listen(server: Server): Promise<number> {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return (server.address() as AddressInfo).port;
}

export async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer());
  const ports = await Promise.all(servers.map(listen));
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

export const answers = (url: string) => fetch(url).then((reply) => reply.ok, () => false);

/** Starts a program, waits until each URL answers, and returns the function that stops it. */
export async function startProgram(program: string, env: Record<string, string>, ...urls: string[]) {
  const child = spawn(inRepository(program), { env: { ...cleanEnv, ...env }, stdio: ["ignore", "pipe", "pipe"] });
  const exited = once(child, "exit");
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
  const stop = async () => {
    child.kill();
    await exited;
  };
  const deadline = Date.now() + 300_000;
  for (const url of urls) {
    while (!(await answers(url))) {
      if (child.exitCode !== null || Date.now() > deadline) {
        await stop();
        throw new Error(`${program} did not answer at ${url}:\n${output}`);
      }
      await sleep(50);
    }
  }
  return stop;
}

/** A free port can be taken before the program binds it, so then start gets others. */
async function onFreePorts<T>(count: number, start: (ports: number[]) => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await start(await freePorts(count));
    } catch (error) {
      if (tries === 3 || !String(error).includes("already in use")) throw error;
    }
  }
}

export const startGateway = (settings: Record<string, string> = {}, binary = "zuora-graphql") =>
  onFreePorts(1, async ([port]) => {
    const address = `127.0.0.1:${port}`;
    const url = `http://${address}`;
    return { url, stop: await startProgram(`e2e/.build/${binary}`, { GATEWAY_ADDR: address, ...settings }, `${url}/healthz`) };
  });

/** Starts a gateway that keeps each reply, and whose Zuora can be made to fail. */
export async function startBeforeOutage(settings: Record<string, string>) {
  const gateway = await startGateway({ GATEWAY_CACHE_STALE: "1h", ...settings }, "outage");
  return { ...gateway, failZuora: () => fetch(`${gateway.url}/outage`, { method: "POST" }) };
}

export const startPortal = () =>
  onFreePorts(2, async ([port, apiPort]) => {
    const [url, api] = [`http://127.0.0.1:${port}`, `http://127.0.0.1:${apiPort}`];
    return { url, api, stop: await startProgram("examples/portal/run.sh", { PORTAL_PORT: `${port}`, PORTAL_API_PORT: `${apiPort}` }, url, `${api}/healthz`) };
  });

export interface Reply {
  data?: any;
  errors?: { message: string; extensions: Record<string, any> }[];
  extensions?: any;
}

/** Posts a query to /graphql under the URL. */
export async function query(url: string, text: string, headers: Record<string, string> = {}, variables = {}): Promise<Reply> {
  const reply = await fetch(`${url}/graphql`, {
    method: "POST",
    headers: { "Content-Type": "application/json", ...headers },
    body: JSON.stringify({ query: text, variables }),
  });
  return reply.json();
}

export const bearer = (token: string) => ({ Authorization: `Bearer ${token}` });
