// Three daemons on one mosquitto: two cells of the same name, each with a vmc1, and an office that has no machine.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import type { Page } from "playwright-core";
import type { Plant } from "../../web/src/plant/types.ts";
import { Broker } from "./harness/broker.ts";
import { openPage } from "./harness/browser.ts";
import { Cell } from "./harness/cell.ts";
import type { Daemon, Machine } from "./harness/daemon.ts";
import { cellId, report, reportTopic, untilPlant } from "./harness/plant.ts";
import { hasPromtool, promtool } from "./harness/prometheus.ts";
import { Schemas } from "./harness/schema.ts";
import { Scope, systemTest, until } from "./harness/scope.ts";
import { collision, protectedMachine } from "./harness/scripted_shop.ts";
import { Webhook } from "./harness/webhook.ts";

const EAST_URL = "http://east.example:8080";
const MARKUP = "<img src=x onerror=alert(1)>";

const stateOf = (plant: Plant, id: string | null) => plant.cells.find((cell) => cell.id === id)?.state;
const cellOn = (page: Page, id: string | null) => page.getByRole("region", { name: `(${id?.slice(0, 4)})` });

async function checkAgainstSchema(daemon: Daemon): Promise<void> {
  type Described = { components: { schemas: ConstructorParameters<typeof Schemas>[0] } };
  const schemas = new Schemas((await daemon.get<Described>("/api/v1/openapi.json")).components.schemas);
  const plant = await daemon.get("/api/v1/plant");
  assert.deepEqual(schemas.faults(plant, { $ref: "#/components/schemas/Plant" }, "plant"), []);
}

/** A rule that names a metric which is not served would never fire. */
async function checkRulesAgainstMetrics(daemon: Daemon): Promise<string> {
  const metrics = await (await daemon.send("GET", "/metrics")).text();
  const named = new Set((await readFile("config/prometheus/alerts.yml", "utf8")).match(/\bcutwatch_\w+/g));
  assert.ok(named.size > 10);
  const missing = [...named].filter((name) => !metrics.includes(`\n# TYPE ${name} `));
  assert.deepEqual(missing, []);
  return metrics;
}

const HOSTILE = {
  url: "javascript:alert(1)",
  machines: [{ ...protectedMachine, name: MARKUP, state: "constructor", load: "high" }],
  alarms: [{ ...collision, machine: MARKUP, kind: "constructor", message: MARKUP }],
};

async function publishNonsense(broker: Broker, topic: string): Promise<void> {
  await broker.publish(topic, report("huge", 1, { padding: "x".repeat(2_000_000) }));
  await broker.publish(topic, ["{", "[".repeat(100_000), report("typeless", 1, { machines: [7] })].join("\n"));
}

systemTest("three daemons on one broker show as one plant", async (scope) => {
  const broker = await Broker.start(scope);
  const subscriber = await broker.subscribe("cutwatch/vmc1/alarm");
  const webhook = await new Webhook().start(scope);
  const cells = await Promise.all([
    Cell.create(scope, { public_url: EAST_URL }),
    Cell.create(scope),
    Cell.create(scope),
  ]);
  const [eastCell, westCell, officeCell] = cells;
  for (const cell of cells) cell.addSection("mqtt", { url: broker.url });
  westCell.addSection("push night-shift", { kind: "webhook", url: webhook.url });
  const [eastMill, westMill] = await Promise.all([eastCell.addMill("vmc1"), westCell.addMill("vmc1")]);
  const [east, west] = await Promise.all([eastCell.startDaemon(), westCell.startDaemon()]);
  const [{ id: eastId }, { id: westId }] = await Promise.all([untilPlant(east, Boolean), untilPlant(west, Boolean)]);

  await eastMill.crash(east);
  const alarm = await east.untilAlarm({ stop: "confirmed" });
  const seen = await untilPlant(west, ({ cells }) => cells[0]?.state === "live" && cells[0].alarms?.length);
  assert.deepEqual(
    seen.cells.map(({ id, url, alarms }) => [id, url, alarms?.map(({ id, message }) => [id, message])]),
    [[eastId, EAST_URL, [[alarm.id, alarm.message]]]],
  );
  await untilPlant(west, ({ warnings }) => warnings.map(({ kind }) => kind).join() === "shared_name,shared_machine");

  // The office starts after the alarm.
  const office = await officeCell.startDaemon();
  const page = await openPage(scope, office.url, {}, /ERR_/);
  const stops = page.getByRole("region", { name: "Open stops in other cells" });
  await stops.getByText("Collision on vmc1").waitFor();
  assert.equal(await stops.getByRole("link").getAttribute("href"), `${EAST_URL}/#/alarms/${alarm.id}`);
  await cellOn(page, eastId).locator(".tile", { hasText: "Stopped" }).waitFor();
  await cellOn(page, westId).locator(".tile:not([href])", { hasText: "Idle" }).waitFor();
  assert.deepEqual(await office.get("/api/v1/machines"), []);
  await checkAgainstSchema(office);

  assert.equal((await east.send("POST", "/api/v1/alarms/acknowledge", { ids: [alarm.id] })).status, 200);
  await cellOn(page, eastId).getByText("Acknowledged by night-shift").waitFor();
  await stops.waitFor({ state: "detached" });

  const topic = reportTopic(cellId(1));
  await publishNonsense(broker, topic);
  const stranger = page.getByRole("region", { name: `Cell ${MARKUP}` });
  let sequence = 0;
  await until("a cell whose texts are markup", async () => {
    await broker.publish(topic, report(MARKUP, ++sequence, HOSTILE));
    await sleep(300);
    return stranger.locator(".tile", { hasText: MARKUP }).getByText("Connected").isVisible();
  });
  assert.equal(await page.locator("main img, main [href^=javascript]").count(), 0);
  await untilPlant(west, (plant) => stateOf(plant, cellId(1)));
  const metrics = await checkRulesAgainstMetrics(west);
  if (hasPromtool) await promtool(scope, ["check", "metrics"], metrics);
  assert.match(metrics, /^cutwatch_plant_refused_messages_total 3$/m, "the huge one is kept back by the broker");
  assert.match(metrics, /^cutwatch_process_resident_memory_bytes \d{7,10}$/m);
  assert.match(metrics, /^cutwatch_machine_sample_age_seconds\{machine="vmc1"\} [\d.]+$/m);

  // Nothing that was heard has become the west's own, or gone any further.
  assert.deepEqual(await west.alarms(), []);
  assert.deepEqual([westMill.relay.writes, webhook.requests], [[], []]);
  assert.equal((await west.get<Machine[]>("/api/v1/machines")).length, 1);
  assert.equal(subscriber.messages("cutwatch/vmc1/alarm").length, 1);

  await page.goto(`${office.url}#/wall`);
  await cellOn(page, eastId).locator(".tile", { hasText: "Stopped" }).waitFor();
  assert.equal((await west.send("DELETE", `/api/v1/plant/cells/${eastId}`)).status, 409);
  await east.kill();
  await cellOn(page, eastId).getByText("Offline").waitFor();
  assert.equal(await cellOn(page, eastId).locator(".tile").count(), 0);
  const without = await untilPlant(west, (plant) => stateOf(plant, eastId) === "offline");
  assert.deepEqual(without.cells.find(({ id }) => id === eastId)?.machines, [{ name: "vmc1", state: null }]);
  assert.equal((await west.send("DELETE", `/api/v1/plant/cells/${eastId}`)).status, 200);
  await cellOn(page, eastId).waitFor({ state: "detached" });

  await broker.goDown();
  await cellOn(page, westId).getByText("no contact with the plant’s broker").waitFor();
  await broker.comeUp();
  await cellOn(page, westId).locator(".tile", { hasText: "Idle" }).waitFor();

  westCell.changeSection("mqtt", { url: broker.url, name: "west" });
  await westCell.writeConfig();
  assert.equal(await west.reload(), "taken");
  await page.getByRole("region", { name: "Cell west" }).locator(".tile").waitFor();
  assert.equal(stateOf(await untilPlant(office, Boolean), westId), undefined, "its former name is gone");

  await office.stop();
  await until("no machine to look live", async () => (await page.locator(".tile").count()) === 0);
});

test("Prometheus takes the example, and its rules fire when they should", { skip: !hasPromtool && "no promtool" }, () =>
  Scope.run(async (scope) => {
    await promtool(scope, ["check", "config", "config/prometheus/prometheus.yml"]);
    await promtool(scope, ["test", "rules", "config/prometheus/alerts_test.yml"]);
  }),
);
