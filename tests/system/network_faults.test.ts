// Brokers and servers that hang, and name servers that fail.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { Broker } from "./harness/broker.ts";
import { Cell, HOLD_COIL } from "./harness/cell.ts";
import { MtconnectAgent } from "./harness/control.ts";
import type { Alarm, Daemon } from "./harness/daemon.ts";
import { Listener, LOOPBACK } from "./harness/listener.ts";
import { Relay } from "./harness/relay.ts";
import { systemTest, until } from "./harness/scope.ts";
import { Surroundings } from "./harness/surroundings.ts";
import { Webhook } from "./harness/webhook.ts";

/** While it is dead, bytes vanish and nothing is closed: also those of a connection that is accepted meanwhile. */
class Switch extends Listener {
  isDead = false;

  constructor(private readonly targetPort: number) {
    super();
  }

  protected readonly server = createServer((near) => {
    const far = connect(this.targetPort, LOOPBACK).on("error", () => near.destroy());
    near.on("data", (bytes) => this.isDead || far.write(bytes)).on("close", () => far.destroy());
    far.on("data", (bytes) => this.isDead || near.write(bytes));
  });
}

async function notifier(daemon: Daemon, name: string) {
  return (await daemon.health()).notifiers.find((each) => each.name === name);
}

systemTest(
  "what a silent broker and a dribbling server are owed outlasts a kill, in order and by id",
  async (scope) => {
    const broker = await Broker.start(scope);
    const subscriber = await broker.subscribe();
    const link = await new Switch(broker.port).start(scope);
    const webhook = await new Webhook().start(scope);
    const cell = await Cell.create(scope);
    cell.addSection("mqtt", { url: `mqtt://${link.address}`, plant: "no" });
    cell.addSection("push erp", { kind: "webhook", url: webhook.url, send: "stops, warnings, updates" });
    const vmc = await cell.addMill("vmc1");
    const first = await cell.startDaemon();
    await subscriber.untilMessage("cutwatch/vmc1/status");

    link.isDead = true;
    webhook.script.push(...new Array<"dribble">(100).fill("dribble"));
    await vmc.crash(first);
    const alarm = await first.untilAlarm({ kind: "collision", stop: "confirmed" });
    assert.equal((await first.send("POST", `/api/v1/alarms/${alarm.id}/acknowledge`)).status, 200);
    await until("the silence to show", async () => (await notifier(first, "mqtt"))?.error?.includes("does not answer"));
    assert.equal((await notifier(first, "erp"))?.owed_notices, 2);
    await until("both updates to be on disk", async () => {
      const text = await readFile(join(cell.folder, "data", "notices.json"), "utf8").catch(() => "");
      return text.split('"update":true').length - 1 === 4 && (await first.health()).store.unsaved === 0;
    });
    await first.kill();

    link.isDead = false;
    webhook.script.length = 0;
    const triedCount = webhook.requests.length;
    await cell.startDaemon();
    await until("all three at the webhook", () => webhook.requests.length === triedCount + 3);
    await until("both updates at the broker", () => subscriber.messages("cutwatch/vmc1/update").length === 2);

    const posted = webhook.requests.slice(triedCount).map((request) => request.alarm);
    const published = ["alarm", "update"].flatMap((leaf) => subscriber.messages<Alarm>(`cutwatch/vmc1/${leaf}`));
    assert.deepEqual(
      published.map(({ payload }) => payload),
      posted,
    );
    assert.deepEqual(
      posted.slice(1).map((update) => [update.id, update.stop, update.acknowledged !== null]),
      [
        [alarm.id, "confirmed", false],
        [alarm.id, "confirmed", true],
      ],
    );
    assert.equal(new Set(posted.map(({ message_id }) => message_id)).size, 3);
    assert.equal(webhook.requests[0]?.alarm.message_id, posted[0]?.message_id, "a resend has the same id");
    for (const { alarm, idempotencyKey } of webhook.requests) assert.equal(idempotencyKey, alarm.message_id);
  },
);

systemTest("unknown names are reported, and a name server that hangs later holds up nothing", async (scope) => {
  const named = (url: string, name: string) => url.replace(LOOPBACK, `${name}.test`);
  const broker = await Broker.start(scope);
  const subscriber = await broker.subscribe();
  const [webhook, relay, agent] = [new Webhook(), new Relay(), new MtconnectAgent()];
  for (const peer of [webhook, relay]) await peer.start(scope);
  const cell = await Cell.create(scope);
  const surroundings = new Surroundings(cell);
  Object.assign(cell.env, { http_proxy: "", https_proxy: "", HTTPS_PROXY: "", all_proxy: "", ALL_PROXY: "" });
  cell.addSection("mqtt", { url: named(broker.url, "broker"), name: "cell-a" });
  cell.addSection("push erp", { kind: "webhook", url: named(webhook.url, "erp") });
  const vmc = await cell.addMillWith(agent, "vmc1", { stop: named(relay.url(HOLD_COIL), "relay") });
  relay.onSwitch = vmc.relay.onSwitch;
  cell.addSection("machine vmc2", { source: named(agent.url, "agent") });

  surroundings.setNameServer("knows no name");
  const daemon = await cell.startDaemon();
  for (const name of ["broker", "erp", "relay", "agent"]) await daemon.untilTrouble("name_not_found", `${name}.test`);
  await daemon.untilMachine("vmc2", ({ source }) => source.message?.includes("no computer of that name"));
  await daemon.untilMachine("vmc1", ({ stop }) => stop?.message?.includes("no computer of that name"));

  surroundings.setNameServer("answers");
  await daemon.untilMachine("vmc2", ({ source }) => source.connected);
  await daemon.untilMachine("vmc1", ({ stop }) => stop?.ready);
  const told = () => webhook.requests.map(({ alarm }) => alarm).filter(({ subject }) => subject === "relay.test");
  await until("the trouble and its end at the webhook", () => told().length === 2);
  assert.deepEqual(
    told().map(({ kind }) => kind),
    ["name_not_found", "trouble_over"],
  );
  await subscriber.untilMessage<Alarm>("cutwatch/_daemon/cell-a/notice", ({ kind }) => kind === "trouble_over");

  surroundings.setNameServer("hangs");
  relay.dropConnections();
  await vmc.crash(daemon);
  const alarm = await daemon.untilAlarm({ machine: "vmc1", kind: "collision", stop: "confirmed" });
  await webhook.untilAlarm(alarm.id);
  await daemon.stop();

  const hung = await cell.startDaemon();
  await hung.untilMachine("vmc1", ({ source }) => source.connected);
});
