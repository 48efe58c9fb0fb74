// The dashboard's speed, in Chromium against the real daemon. docs/figures.md has the method.
// Usage: scripts/bench dashboard [sample | night | stop [PAGES]]
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Page } from "playwright-core";
import { openPage } from "../system/harness/browser.ts";
import { Cell, Station } from "../system/harness/cell.ts";
import { Child } from "../system/harness/child.ts";
import { type Daemon, OPTIMISED_BINARY } from "../system/harness/daemon.ts";
import { untilInk } from "../system/harness/ink.ts";
import { Scope } from "../system/harness/scope.ts";
import { percentile, TARGET_P99_MS, timeStop } from "./parts/stop_delay.ts";
import { DASHBOARDS, runViewers } from "./parts/viewers.ts";

const MACHINES = 25;
const NIGHT_HOURS = 34;
const SAMPLE_LIMIT_MS = 250;
const NIGHT_LIMIT_MS = 1000;
const SPIKES = 100;
const OPENINGS = 10;
const STOP_ROUNDS = 20;
const USUAL_PAGES = 2;
const DESKTOP = { viewport: { width: 1440, height: 900 } };

interface Shop {
  daemon: Daemon;
  stations: Station[];
}

/** vmc1 has a stored night behind it. */
async function startShop(scope: Scope): Promise<Shop> {
  const cell = await Cell.create(scope);
  execFileSync("build/tests/bench_archive", [join(cell.folder, "data"), String(NIGHT_HOURS)]);
  const stations = [];
  for (let i = 1; i <= MACHINES; i++) stations.push(await cell.addMill(`vmc${i}`));
  const daemon = await cell.startDaemon(OPTIMISED_BINARY);
  for (const station of stations) await station.untilReady(daemon);
  return { daemon, stations };
}

function report(what: string, timesMs: number[], share: number, limitMs: number): boolean {
  const figures = [0.5, 0.99, 1].map((each) => `p${each * 100} ${percentile(timesMs, each).toFixed(2)} ms`);
  const isMet = percentile(timesMs, share) < limitMs;
  console.log(`${what}, ${timesMs.length} times: ${figures.join(", ")}`);
  console.log(`  The limit of ${limitMs} ms at p${share * 100} is ${isMet ? "met" : "MISSED"}.`);
  return isMet;
}

/** What was drawn before this frame began is on the screen when the next one does. */
const nextFrame = (page: Page) => page.evaluate(() => new Promise(requestAnimationFrame));

/** From the control's sending one high sample until its spike stands at the chart's right edge. */
async function measureSample(scope: Scope): Promise<boolean> {
  const { daemon, stations } = await startShop(scope);
  const station = stations[1];
  assert.ok(station);
  const page = await openPage(scope, `${daemon.url}#/machines/${station.name}`, DESKTOP);
  const edge = [{ left: 0.985, right: 1, top: 0.3, bottom: 0.5 }];
  await page.locator(".chart-period").getByText("Live").waitFor();
  const timesMs = [];
  for (let i = 0; i < SPIKES; i++) {
    await untilInk(page, edge, false);
    // So that the spikes fall at every point of the daemon's round of 100 ms.
    await sleep((i * 37) % 100);
    const drawn = untilInk(page, edge);
    const sentMs = performance.now();
    station.control.publish({ ...station.mill.step(), loadPct: 80 });
    await drawn;
    await nextFrame(page);
    timesMs.push(performance.now() - sentMs);
  }
  return report("A sample on the screen", timesMs, 0.99, SAMPLE_LIMIT_MS);
}

/** From following a link in a window that has nothing cached until the load is drawn from one side to the other. */
async function measureNight(scope: Scope): Promise<boolean> {
  const { daemon } = await startShop(scope);
  // Chromium's own start is not counted: it shows the shop first, in a window that shares no cache with the others.
  const first = await openPage(scope, daemon.url);
  await first.getByText("vmc1").first().waitFor();
  await first.goto("about:blank");
  const browser = first.context().browser();
  assert.ok(browser);
  const across = [0.1, 0.3, 0.5, 0.7, 0.95].map((left) => ({ left, right: left + 0.02, top: 0, bottom: 0.8 }));
  const timesMs = [];
  for (let i = 0; i < OPENINGS; i++) {
    const page = await browser.newPage(DESKTOP);
    const to = Date.now() / 1000;
    const startMs = performance.now();
    await page.goto(`${daemon.url}#/machines/vmc1?from=${to - NIGHT_HOURS * 3600}&to=${to}`, { waitUntil: "commit" });
    await untilInk(page, across);
    await nextFrame(page);
    timesMs.push(performance.now() - startMs);
    await page.close();
  }
  return report(`A chart of ${NIGHT_HOURS} hours`, timesMs, 1, NIGHT_LIMIT_MS);
}

/** The machines crash in turn, and are then set up for the same part again. */
async function timeStops({ daemon, stations }: Shop): Promise<number[]> {
  const delaysMs = [];
  for (let round = 0; round < STOP_ROUNDS; round++) {
    const lastId = (await daemon.alarms())[0]?.id;
    for (const station of stations) delaysMs.push(await timeStop(daemon, station, lastId));
    for (const [index, old] of stations.entries()) {
      await daemon.untilMachine(old.name, (machine) => machine.state === "hold" && !machine.stop?.holding);
      old.freeze();
      old.relay.writes.length = 0;
      stations[index] = new Station(old.name, old.control, old.relay);
      stations[index].runInRealTime();
    }
    for (const { name } of stations) await daemon.untilMachine(name, (machine) => machine.state === "idle");
  }
  return delaysMs;
}

async function measureStop(scope: Scope, pageCount = USUAL_PAGES): Promise<boolean> {
  assert.ok(Number.isInteger(pageCount) && pageCount >= 0 && pageCount < DASHBOARDS, `PAGES is 0 to ${DASHBOARDS - 1}`);
  const shop = await startShop(scope);
  scope.defer(() => shop.stations.forEach((station) => station.freeze()));
  report("The stop with no dashboard", await timeStops(shop), 0.99, TARGET_P99_MS);

  const command = [process.execPath, process.argv[1] ?? "", "viewers", String(pageCount), shop.daemon.url];
  const viewers = new Child(scope, "chrt", ["--idle", "0", ...command]);
  scope.reportOnFailure(() => viewers.stderr);
  await viewers.printed(/ready/);
  const delaysMs = await timeStops(shop);
  assert.equal(await viewers.end("SIGUSR2"), 0, "the exit status of the dashboards' process");
  const seen = JSON.parse(viewers.stdout.replace("ready", "")) as Record<
    "mostUnsentBytes" | "dropCount" | "lossCount",
    number
  >;
  const isMet = report(
    `The stop with ${DASHBOARDS} dashboards, ${pageCount} of them in Chromium`,
    delaysMs,
    0.99,
    TARGET_P99_MS,
  );
  console.log(
    `  The stalled one left ${(seen.mostUnsentBytes / 1e6).toFixed(1)} MB untaken, and was dropped ${seen.dropCount} times.`,
  );
  console.log(`  The others lost their stream ${seen.lossCount} times.`);
  return isMet && seen.mostUnsentBytes > 0 && seen.lossCount === 0;
}

const [wanted, pages, url = ""] = process.argv.slice(2);
const pageCount = pages === undefined ? undefined : Number(pages);
const parts = { sample: measureSample, night: measureNight, stop: (scope: Scope) => measureStop(scope, pageCount) };
if (wanted === "viewers") {
  await Scope.run((scope) => runViewers(scope, url, pageCount ?? 0));
} else {
  assert.ok(wanted === undefined || wanted in parts, `name one of ${Object.keys(parts).join(", ")}, or none for all`);
  for (const [name, measure] of Object.entries(parts)) {
    if ((wanted ?? name) === name && !(await Scope.run(measure))) process.exitCode = 1;
  }
}
