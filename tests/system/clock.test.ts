// Jumps of the computer's clock, and of a control's, in mid-cut.
import assert from "node:assert/strict";
import { Cell, type Station } from "./harness/cell.ts";
import { MtconnectAgent } from "./harness/control.ts";
import type { Alarm, Daemon } from "./harness/daemon.ts";
import { Ntfy } from "./harness/push_services.ts";
import { systemTest, until } from "./harness/scope.ts";
import { Surroundings } from "./harness/surroundings.ts";
import { Webhook } from "./harness/webhook.ts";

const HOUR_S = 3600;
const YEAR_S = 365 * 24 * HOUR_S;

/** Cuts on for a second of the mill's time, and waits until the daemon has seen it. */
async function cutOn(daemon: Daemon, stations: Station[]): Promise<void> {
  for (const station of stations) {
    for (let step = 0; step < 20; step++) station.step();
    const reading = station.mill.step();
    const [x, y] = reading.position;
    station.control.publish(reading);
    await until(`${station.name} to be seen at X${x}`, async () => {
      const last = (await daemon.get<Sample[]>(`/api/v1/machines/${station.name}/samples`)).at(-1);
      return last && (last.y > y + 0.01 || last.x >= x - 0.01);
    });
  }
}

interface Sample {
  time: number;
  x: number;
  y: number;
}

systemTest("no jump of a clock stops a good cut, hides a fault, or hurries a reminder", async (scope) => {
  const cell = await Cell.create(scope);
  const surroundings = new Surroundings(cell);
  const [webhook, phone, owner] = [new Webhook(), new Ntfy(), new Ntfy()];
  for (const service of [webhook, phone, owner]) await service.start(scope);
  cell.addSection("push erp", { kind: "webhook", url: webhook.url, repeats: "1", repeat_minutes: "0.03" });
  cell.addSection("push night-shift", { ...phone.keys, group_minutes: "0", repeat_minutes: "60" });
  cell.addSection("push owner", { ...owner.keys, after: "night-shift" });
  const stations: Station[] = [await cell.addMill("vmc1"), await cell.addMillWith(new MtconnectAgent(), "vmc2")];

  // A box without a battery boots in 1970.
  const bootS = 100 - Date.now() / 1000;
  surroundings.jumpClock(bootS);
  const daemon = await cell.startDaemon();
  const cookie = (await daemon.cookie()) ?? "";
  for (const station of stations) await station.cut(daemon);
  for (const station of stations) await daemon.untilMachine(station.name, ({ protecting }) => protecting);

  for (const [computerS, controlS] of [
    [-bootS, 0],
    [-HOUR_S, HOUR_S],
    [10, -YEAR_S],
  ] as const) {
    surroundings.jumpClock(computerS);
    for (const station of stations) station.mill.jumpClock(controlS);
    await cutOn(daemon, stations);
  }
  assert.deepEqual(await daemon.alarms(), []);
  assert.match((await daemon.untilTrouble("clock_jumped")).message, /It was set (forward|back) by/);
  assert.match(await (await daemon.send("GET", "/metrics")).text(), /^cutwatch_trouble{.*"clock_jumped"} 1$/m);
  await phone.untilPush(/clock has jumped\nIt was set forward by \d{5} days/);

  for (const station of stations) station.mill.fault = "clamp";
  const alarm = await daemon.untilAlarm({ machine: "vmc1", kind: "collision", stop: "confirmed" });
  await daemon.untilAlarm({ machine: "vmc2", kind: "collision", stop: "confirmed" });
  assert.ok(Math.abs(alarm.time - surroundings.now) < HOUR_S / 4);
  await until("both stops on the phone", () => ["vmc1", "vmc2"].every((name) => phone.titled(RegExp(name)).length > 0));
  await daemon.untilMachine("vmc2", ({ state }) => state === "hold");

  const times = (await daemon.get<Sample[]>(`/api/v1/alarms/${alarm.id}/samples`)).map(({ time }) => time);
  assert.ok(times.length > 10 && times.every((time) => Math.abs(time - alarm.time) < 90), "the samples go with it");
  const period = `from=${Math.floor(alarm.time - 60)}&to=${Math.ceil(alarm.time + 60)}`;
  const chart = await daemon.get<{ curves: { load?: unknown } }>(`/api/v1/machines/vmc1/curves?${period}`);
  assert.ok(chart.curves.load, "the chart goes on");
  const report = await daemon.get<{ total: { alarms: { stopped: number } } }>("/api/v1/report");
  assert.equal(report.total.alarms.stopped, 2);

  surroundings.jumpClock(YEAR_S);
  const sent = () => webhook.requests.map((each): Alarm => each.alarm).filter(({ id }) => id === alarm.id);
  await until("the webhook's reminder", () => sent().length === 2);
  assert.deepEqual(
    sent().map(({ message_id }) => message_id),
    [alarm.message_id, `${alarm.message_id}-r1`],
  );
  assert.equal((await fetch(`${daemon.url}api/v1/alarms`, { headers: { cookie } })).status, 200, "still logged in");
  assert.equal((await daemon.alarms()).length, 2);
  await daemon.stop();
  assert.deepEqual([phone.titled(/Reminder/), owner.pushes], [[], []], "no hour has passed");
  assert.equal(phone.titled(/clock/).length, 1);
});
