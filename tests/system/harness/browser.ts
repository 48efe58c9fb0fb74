// Debian's Chromium, as its headless shell, which takes half the processor time of the whole browser.
import assert from "node:assert/strict";
import { type BrowserContextOptions, chromium, type Page } from "playwright-core";
import { findProgram } from "./child.ts";
import type { Daemon } from "./daemon.ts";
import type { Scope } from "./scope.ts";

/** WebGL runs in software either way. The first is quicker, but has Chromium warn of how it copies each WebGL picture. */
const GRAPHICS_FLAGS = { usual: "--disable-gpu", webgl: "--use-angle=swiftshader" };

export interface PageOptions extends BrowserContextOptions {
  /** With "webgl", a warning in the console fails the test too. */
  graphics?: keyof typeof GRAPHICS_FLAGS;
}

/** Opens the page. The test fails if it logs an error or throws one, but for `expected`. $CHROMIUM names another browser. */
export async function openPage(
  scope: Scope,
  url: string,
  { graphics = "usual", ...options }: PageOptions = {},
  expected?: RegExp,
): Promise<Page> {
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? findProgram("chromium-headless-shell"),
    args: [
      GRAPHICS_FLAGS[graphics],
      "--enable-unsafe-swiftshader",
      "--disable-quic",
      "--disable-background-networking",
      "--disable-component-update",
    ],
  });
  scope.defer(() => browser.close());
  const page = await browser.newPage(options);
  page.setDefaultTimeout(60_000);

  const errors: string[] = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => {
    const isFault = message.type() === "error" || (message.type() === "warning" && graphics === "webgl");
    if (isFault && !expected?.test(message.text())) errors.push(message.text());
  });
  scope.defer(() => assert.deepEqual(errors, [], "errors in the browser's console"));
  await page.goto(url);
  return page;
}

/** Opens the daemon's page at an address such as "#/jobs", logged in as an operator. */
export async function openAsOperator(scope: Scope, daemon: Daemon, address = "", options: PageOptions = {}) {
  return openPage(scope, daemon.url + address, { ...options, ...withCookie(daemon, await daemon.cookie()) });
}

function withCookie(daemon: Daemon, cookie: string | undefined): BrowserContextOptions {
  if (cookie === undefined) return {};
  const [name = "", value = ""] = cookie.split("=");
  const place = { domain: new URL(daemon.url).hostname, path: "/api/v1", expires: -1 };
  const flags = { httpOnly: true, secure: false, sameSite: "Strict" as const };
  return { storageState: { cookies: [{ name, value, ...place, ...flags }], origins: [] } };
}
