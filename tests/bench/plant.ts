// What a plant of ten cells with 100 machines each costs: one real cell, whose report is also sent in the name of nine
// more, and an office's daemon with a page open. Usage: scripts/bench plant [SECONDS]
import { readdir, readFile } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import type { Page } from "playwright-core";
import { Broker } from "../system/harness/broker.ts";
import { openPage } from "../system/harness/browser.ts";
import { Cell } from "../system/harness/cell.ts";
import { type Daemon, OPTIMISED_BINARY } from "../system/harness/daemon.ts";
import { STEP_S } from "../system/harness/mill.ts";
import { cellId, reportTopic, untilPlant } from "../system/harness/plant.ts";
import { Scope } from "../system/harness/scope.ts";

const CELLS = 10;
const MACHINES = 100;
const BEATS_S = { steady: 5, busiest: 1.25 };
const seconds = Number(process.argv[2] ?? 20);

/** Of the threads with that name, or of all. */
async function cpuSeconds({ child }: Daemon, name?: string): Promise<number> {
  let nanoseconds = 0;
  for (const thread of await readdir(`/proc/${child.pid}/task`)) {
    const read = (file: string) => readFile(`/proc/${child.pid}/task/${thread}/${file}`, "utf8").catch(() => "0");
    if (name === undefined || (await read("comm")).trim() === name) nanoseconds += parseInt(await read("schedstat"));
  }
  return nanoseconds / 1e9;
}

async function residentMib(daemon: Daemon): Promise<number> {
  const metrics = await (await daemon.send("GET", "/metrics")).text();
  return Number(/^cutwatch_process_resident_memory_bytes (\d+)/m.exec(metrics)?.[1]) / 2 ** 20;
}

async function pageClock(page: Page): Promise<() => Promise<number>> {
  const tools = await page.context().newCDPSession(page);
  await tools.send("Performance.enable");
  return async () =>
    (await tools.send("Performance.getMetrics")).metrics.find(({ name }) => name === "ThreadTime")?.value ?? NaN;
}

await Scope.run(async (scope) => {
  const broker = await Broker.start(scope);
  const [shop, office] = [await Cell.create(scope), await Cell.create(scope)];
  for (const cell of [shop, office]) cell.addSection("mqtt", { url: broker.url });
  const first = await shop.addMill("vmc0");
  // One mill stands for all, and is not made to catch up: on a busy computer a hundred sockets would never let it.
  first.freeze();
  const stepping = setInterval(() => first.step(), STEP_S * 1000);
  scope.defer(() => clearInterval(stepping));
  for (let number = 1; number < MACHINES; number++) {
    shop.addSection(`machine vmc${number}`, { source: first.control.url, jobs: `${shop.folder}/jobs` });
  }
  const [sender, reader] = [await shop.startDaemon(OPTIMISED_BINARY), await office.startDaemon(OPTIMISED_BINARY)];
  await first.untilReady(sender);
  first.mill.execution = "ACTIVE";
  const { cells } = await untilPlant(reader, (plant) => plant.cells[0]?.state === "live");
  const topic = reportTopic(cells[0]?.id ?? "");
  const { payload } = await (await broker.subscribe(topic)).untilMessage<object>(topic);
  console.log(`A report of ${MACHINES} machines has ${Math.round(JSON.stringify(payload).length / 1000)} kB`);

  const page = await openPage(scope, reader.url, { viewport: { width: 1920, height: 1080 } });
  const pageSeconds = await pageClock(page);
  let sequence = 0;
  const sendCopies = async () => {
    sequence++;
    for (let number = 1; number < CELLS; number++) {
      await broker.publish(
        reportTopic(cellId(number)),
        JSON.stringify({ ...payload, name: `cell ${number}`, sequence }),
      );
    }
  };
  const clocks = () => Promise.all([cpuSeconds(reader), cpuSeconds(sender, "herald"), pageSeconds()]);
  for (const [name, beatS] of Object.entries(BEATS_S)) {
    const [before, startMs] = [await clocks(), performance.now()];
    while (performance.now() - startMs < seconds * 1000) await Promise.all([sendCopies(), sleep(beatS * 1000)]);
    const passedS = (performance.now() - startMs) / 1000;
    const [office, herald, thread] = (await clocks()).map((now, at) =>
      ((100 * (now - (before[at] ?? 0))) / passedS).toFixed(1),
    );
    const memory = (await residentMib(reader)).toFixed(0);
    console.log(`${name}: office ${office} % and ${memory} MiB; writing a report ${herald} %; the page ${thread} %`);
  }
  await untilPlant(reader, (plant) => plant.cells.filter(({ state }) => state === "live").length === CELLS);
});
