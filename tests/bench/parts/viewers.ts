// Many open dashboards, in a process of their own that gives way to the daemon, as other computers would.
import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { get } from "node:http";
import { connect } from "node:net";
import type { Browser } from "playwright-core";
import { openPage } from "../../system/harness/browser.ts";
import type { Scope } from "../../system/harness/scope.ts";

export const DASHBOARDS = 50;
/** More often than a page asks for anything. */
const POLL_MS = 2000;

/** Takes from the daemon what a page takes, and draws nothing. */
export async function openStandIn(scope: Scope, url: string, onLoss: () => void): Promise<void> {
  const stream = get(`${url}api/v1/events`, (response) => {
    assert.equal(response.statusCode, 200, "the status of an event stream");
    response.resume().on("close", onLoss);
  });
  await once(stream, "response");
  const poll = (path: string) => get(`${url}api/v1/${path}`, (response) => response.resume()).on("error", onLoss);
  const timer = setInterval(() => ["health", `machines/vmc1/curves?from=${Date.now() / 1000 - 60}`].map(poll), POLL_MS);
  scope.defer(() => {
    clearInterval(timer);
    stream.on("error", () => undefined).destroy();
  });
}

/** What the daemon has written to a client's port and the client has not taken; null once it has hung up. */
function unsentBytes(clientPort: number): number | null {
  const port = `:${clientPort.toString(16).toUpperCase().padStart(4, "0")}`;
  const established = "01";
  const rows = readFileSync("/proc/net/tcp", "utf8").split("\n");
  const row = rows.map((line) => line.trim().split(/\s+/)).find((cells) => cells[2]?.endsWith(port));
  return row?.[3] === established ? parseInt(row[4] ?? "", 16) : null;
}

/** Asks for the stream and never reads it, and does so again whenever the daemon gives up on it. */
function openStalled(scope: Scope, url: string): { mostUnsentBytes: number; dropCount: number } {
  const { hostname, port, host } = new URL(url);
  const open = () => {
    const opened = connect(Number(port), hostname).pause();
    opened.on("error", () => undefined).write(`GET /api/v1/events HTTP/1.1\r\nHost: ${host}\r\n\r\n`);
    return opened;
  };
  const seen = { mostUnsentBytes: 0, dropCount: 0 };
  let socket = open();
  const timer = setInterval(() => {
    const unsent = socket.connecting ? 0 : unsentBytes(socket.localPort ?? 0);
    seen.mostUnsentBytes = Math.max(seen.mostUnsentBytes, unsent ?? 0);
    if (unsent !== null) return;
    seen.dropCount++;
    socket.destroy();
    socket = open();
  }, 1000);
  scope.defer(() => {
    clearInterval(timer);
    socket.destroy();
  });
  return seen;
}

/** Chromium runs in a session of its own, and Linux may share the processor out by session before any priority counts. */
async function giveWay(browser: Browser): Promise<void> {
  const { processInfo } = await (await browser.newBrowserCDPSession()).send("SystemInfo.getProcessInfo");
  const path = `/proc/${processInfo.find(({ type }) => type === "browser")?.id}/autogroup`;
  if (existsSync(path)) writeFileSync(path, "19");
}

/** Prints "ready", and on SIGUSR2 what became of them. */
export async function runViewers(scope: Scope, url: string, pageCount: number): Promise<void> {
  let lossCount = 0;
  const browser = pageCount > 0 ? (await openPage(scope, "about:blank")).context().browser() : null;
  for (let i = 0; browser && i < pageCount; i++) {
    // Each has a context of its own, since one allows only six connections to a host.
    const page = await browser.newPage();
    page.setDefaultTimeout(0);
    let streamCount = 0;
    page.on("request", (request) => request.url().endsWith("/events") && streamCount++ > 0 && lossCount++);
    await page.goto(i % 2 === 0 ? `${url}#/machines/vmc1` : url);
    await page.getByText("vmc1").first().waitFor();
  }
  for (let i = pageCount + 1; i < DASHBOARDS; i++) await openStandIn(scope, url, () => lossCount++);
  if (browser) await giveWay(browser);
  const stalled = openStalled(scope, url);
  const ending = once(process, "SIGUSR2");
  console.log("ready");
  await ending;
  console.log(JSON.stringify({ ...stalled, lossCount }));
}
