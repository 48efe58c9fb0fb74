// SIGHUP, while mills are cutting.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { request } from "node:https";
import { join } from "node:path";
import { Broker } from "./harness/broker.ts";
import { Cell, HOLD_COIL, type Station } from "./harness/cell.ts";
import { ShdrAdapter } from "./harness/control.ts";
import type { Daemon, Machine } from "./harness/daemon.ts";
import { buildShim, Disk } from "./harness/disk.ts";
import { freePort, LOOPBACK } from "./harness/listener.ts";
import type { Reading } from "./harness/mill.ts";
import { Relay } from "./harness/relay.ts";
import { type Scope, systemTest, until } from "./harness/scope.ts";
import { Webhook } from "./harness/webhook.ts";

class RememberingAdapter extends ShdrAdapter {
  readonly published: Reading[] = [];

  override publish(reading: Reading): void {
    this.published.push(reading);
    super.publish(reading);
  }
}

async function reload(cell: Cell, daemon: Daemon): Promise<void> {
  await cell.writeConfig();
  assert.equal(await daemon.reload(), "taken");
}

/** However long the test has taken so far, the clamp is met in mid-slot. */
function hitClamp({ control, mill }: Station<RememberingAdapter>): void {
  for (;;) {
    const reading = mill.step();
    control.publish(reading);
    const [x, , z] = reading.position;
    if (z < 0 && x > 50 && x < 150) break;
    assert.equal(reading.execution, "ACTIVE");
  }
  mill.fault = "clamp";
}

async function names(daemon: Daemon): Promise<string[]> {
  return (await daemon.get<Machine[]>("/api/v1/machines")).map(({ name }) => name);
}

async function metric(daemon: Daemon, name: string): Promise<number> {
  const lines = (await (await daemon.send("GET", "/metrics")).text()).split("\n");
  const line = lines.find((each) => each.startsWith(`cutwatch_${name} `));
  return Number(line?.split(" ").at(-1));
}

/** Returns the function that gives all that the stream has said. */
async function listen(scope: Scope, daemon: Daemon): Promise<() => string> {
  const abort = new AbortController();
  scope.defer(() => abort.abort());
  const { body } = await fetch(`${daemon.url}api/v1/events`, { signal: abort.signal });
  let heard = "";
  const sink = new WritableStream<string>({ write: (text) => void (heard += text) });
  void body
    ?.pipeThrough(new TextDecoderStream())
    .pipeTo(sink)
    .catch(() => undefined);
  return () => heard;
}

systemTest("a machine in mid-cut loses nothing to reloads, and other changes wait for their cycle", async (scope) => {
  const broker = await Broker.start(scope);
  const subscriber = await broker.subscribe();
  const cell = await Cell.create(scope);
  cell.addSection("mqtt", { url: broker.url, name: "cell" });
  const other = await cell.addMill("other", { mode: "observe" });
  const steady = await cell.addMillWith(new RememberingAdapter(), "steady");
  cell.addSection("machine dark", { source: `shdr://${LOOPBACK}:${await freePort()}` });
  const daemon = await cell.startDaemon();
  const heard = await listen(scope, daemon);
  await Promise.all([steady.cut(daemon), other.cut(daemon)]);
  await daemon.untilMachine("steady", (machine) => machine.watching && machine.stop?.ready);
  await daemon.untilMachine("other", (machine) => machine.watching);
  const firstChecked = steady.control.published.length;

  // Out of contact: at once. In a cycle: later, and a stop that comes with another source waits for it.
  const added = await cell.addMill("added");
  const lit = await cell.addMill("dark");
  const moved = await cell.addMill("other", { mode: "observe" });
  await reload(cell, daemon);
  assert.deepEqual(await names(daemon), ["other", "steady", "dark", "added"]);
  await Promise.all([added.untilReady(daemon), lit.untilReady(daemon)]);
  const waiting = await daemon.untilMachine("other", (machine) => machine.pending_change);
  assert.equal(waiting.pending_change, "The change to its source and its stop waits until this cycle ends.");
  assert.equal(waiting.watching, true);
  assert.deepEqual([moved.control.connectionCount, moved.relay.connectionCount], [0, 0]);
  other.control.dropConnections();
  await daemon.child.printed(/other: no samples[^]*other: samples are arriving/);
  assert.equal(moved.control.connectionCount, 0, "a dropout is no end of the cycle");
  other.mill.execution = "READY";
  await until("the other control", () => moved.control.isConnected && moved.relay.isConnected);
  await until("the former control to be let go", () => !other.control.isConnected && !other.relay.isConnected);

  // An idle machine goes at once. One that is renamed in mid-cut is not watched twice.
  await subscriber.untilMessage("cutwatch/added/status");
  await added.cut(daemon);
  await daemon.untilMachine("added", (machine) => machine.watching);
  cell.removeSection("machine other");
  cell.removeSection("machine added");
  cell.addSection("machine renamed", { source: added.control.url });
  await reload(cell, daemon);
  await until("the dashboards' list", () => heard().includes('event: machines\ndata: ["steady","dark","added"]'));
  await subscriber.untilMessage("cutwatch/other/status", (status) => status === null);
  await daemon.untilMachine("added", (machine) => machine.pending_change?.includes("renamed"));
  assert.deepEqual((await daemon.health()).configuration.waiting, ["added", "renamed"]);
  assert.equal(added.control.connectionCount, 1);
  added.mill.execution = "READY";
  await until("the new name", async () => (await names(daemon)).join() === "steady,dark,renamed");

  // The crash, the hold and its confirmation all fall among reloads.
  const burst = setInterval(() => daemon.child.signal("SIGHUP"), 5);
  scope.defer(() => clearInterval(burst));
  hitClamp(steady);
  const alarm = await daemon.untilAlarm({ machine: "steady", kind: "collision", stop: "confirmed" });
  await until("the stop to be let go", () => steady.relay.writes.at(-1)?.on === false);

  assert.deepEqual(await daemon.alarms(), [alarm]);
  assert.deepEqual([steady.control.connectionCount, steady.relay.isConnected], [1, true]);
  const [header = "", ...rows] = (await (await daemon.send("GET", "/api/v1/machines/steady/recording")).text())
    .split("\n")
    .filter((line) => !line.startsWith("#"));
  const stored = new Set(rows.map((row) => Number(row.split(",")[header.split(",").indexOf("x")])));
  const sent = steady.control.published.slice(firstChecked).map(({ position: [x] }) => Number(x.toFixed(3)));
  assert.ok(sent.length > 10);
  assert.deepEqual(
    sent.filter((x) => !stored.has(x)),
    [],
    "the samples that were lost",
  );
  await subscriber.untilMessage("cutwatch/steady/alarm");
  assert.equal(subscriber.messages("cutwatch/steady/alarm").length, 1);
  assert.ok(subscriber.messages<{ online: boolean }>("cutwatch/_daemon/cell/status").every((m) => m.payload.online));
  await daemon.stop();
});

systemTest("the mode, the limits, the stop and the contacts change in mid-cut", async (scope) => {
  const [kept, former, mended] = await Promise.all([1, 2, 3].map(() => new Webhook().start(scope)));
  assert.ok(kept && former && mended);
  const cell = await Cell.create(scope);
  const secretPath = join(cell.folder, "owner.url");
  await writeFile(secretPath, former.url);
  await former.goDown();
  cell.addSection("push kept", { kind: "webhook", url: kept.url, send: "stops", repeats: "1", repeat_minutes: "600" });
  cell.addSection("push owner", { kind: "webhook", url_file: secretPath, send: "stops" });
  const vmc = await cell.addMillWith(new RememberingAdapter(), "vmc1", { mode: "observe", action: "warn" });
  const daemon = await cell.startDaemon();
  await vmc.cut(daemon);
  await daemon.untilMachine("vmc1", (machine) => machine.watching);

  const relay = await new Relay().start(scope);
  relay.onSwitch = vmc.relay.onSwitch;
  cell.changeSection("machine vmc1", { mode: "armed", action: "hold", stop: relay.url(HOLD_COIL) });
  await reload(cell, daemon);
  await daemon.untilMachine("vmc1", (machine) => machine.mode === "armed" && relay.isConnected);
  hitClamp(vmc);
  const { id } = await daemon.untilAlarm({ kind: "collision", level: "stop", stop: "confirmed" });
  assert.deepEqual([vmc.relay.writes, vmc.control.connectionCount], [[], 1]);
  await until("the former relay to be let go", () => !vmc.relay.isConnected);
  await kept.untilAlarm(id);

  // A contact comes in before the others, one gets a new secret, and one's reminder falls due.
  const late = await new Webhook().start(scope);
  const owner = { kind: "webhook", url_file: secretPath, send: "stops" };
  cell.removeSection("push owner");
  cell.removeSection("push kept");
  cell.addSection("push late", { kind: "webhook", url: late.url, send: "stops" });
  cell.addSection("push kept", { kind: "webhook", url: kept.url, send: "stops", repeats: "1", repeat_minutes: "0.01" });
  await reload(cell, daemon);
  await writeFile(secretPath, mended.url);
  cell.addSection("push owner", owner);
  await reload(cell, daemon);
  await mended.untilAlarm(id);
  await until("the reminder", () => kept.requests.length === 2);

  assert.equal((await daemon.send("POST", "/api/v1/machines/vmc1/mode", { mode: "observe" })).status, 200);
  cell.changeSection("machine vmc1", { wear_warn: "0.3" });
  await reload(cell, daemon);
  await daemon.untilMachine("vmc1", (machine) => machine.mode === "observe");
  assert.deepEqual(
    (await daemon.health()).notifiers.map(({ name }) => name),
    ["late", "kept", "owner"],
  );
  await daemon.stop();
  assert.deepEqual(
    [late, kept, mended].map(({ requests }) => requests.length),
    [0, 2, 1],
  );
});

systemTest(
  "on a hung disk a reload still changes the mode, and on a dead one it says that it is stuck",
  async (scope) => {
    const cell = await Cell.create(scope);
    const disk = new Disk(cell, await buildShim(scope));
    const machines = ["vmc1", "vmc2"];
    for (const name of machines) await cell.addMill(name, { mode: "observe" });
    const daemon = await cell.startDaemon();
    scope.defer(() => disk.set("none"));
    await until("a file for the reload to read", () => existsSync(join(cell.folder, "data/machines/vmc2/restart.bin")));

    await disk.set("hung");
    for (const name of machines) cell.changeSection(`machine ${name}`, { mode: "armed" });
    await reload(cell, daemon);
    for (const name of machines) await daemon.untilMachine(name, ({ mode }) => mode === "armed");

    await disk.set("dead");
    const moved = await cell.addMill("vmc2");
    const stuckReload = reload(cell, daemon);
    await daemon.untilTrouble("reload_stuck");
    await disk.set("none");
    await stuckReload;
    await moved.untilReady(daemon);
    await until("the trouble to end", async () =>
      (await daemon.troubles()).every(({ kind }) => kind !== "reload_stuck"),
    );
  },
);

function secureStatus(url: string, ca: Buffer, cookie: string): Promise<number | undefined> {
  return new Promise((resolve, reject) => {
    request(`${url}api/v1/machines`, { ca, agent: false, headers: { Cookie: cookie } }, (response) =>
      resolve(response.resume().statusCode),
    )
      .on("error", reject)
      .end();
  });
}

systemTest("a bad file changes nothing, and a good one may move the port and renew the certificate", async (scope) => {
  const cell = await Cell.create(scope);
  const vmc = await cell.addMill("vmc1");
  const path = await cell.writeConfig();
  const daemon = await cell.startDaemon();
  const cookie = (await daemon.cookie()) ?? "";
  await vmc.cut(daemon);
  const good = await readFile(path, "utf8");
  const disarmed = good.replace("mode = armed", "mode = observe");
  const lineCount = good.split("\n").length - 1;

  const faults: [string | (() => Promise<unknown>), RegExp][] = [
    [disarmed + "wear_stpo = 1\n", new RegExp(`conf:${lineCount + 1}: .*wear_stpo`)],
    ["", /conf: the file is empty/],
    [good.slice(0, -3), new RegExp(`conf:${lineCount}: the file breaks off`)],
    [good.slice(0, good.indexOf("[machine")), /conf: no \[machine\] is left/],
    [disarmed.replace("/data", "/elsewhere"), /conf:3: data_dir cannot change/],
    [disarmed.replace(":0", `:${vmc.relay.port}`), /conf:2: cannot listen .* another program/],
    [disarmed + "[push owner]\nkind = webhook\nurl_file = none\n", new RegExp(`conf:${lineCount + 3}: .*url_file`)],
    [disarmed.replace("]", "]\ntls_certificate = none.pem\ntls_key = none.pem"), /none\.pem: /],
    [() => rm(path), /conf: .*No such file/],
    [() => mkdir(path), /conf: it is not a plain file/],
  ];
  for (const [fault, cause] of faults) {
    await (typeof fault === "string" ? writeFile(path, fault) : fault());
    assert.equal(await daemon.reload(), "refused");
    assert.match((await daemon.troubles()).find(({ kind }) => kind === "reload_refused")?.message ?? "", cause);
  }
  await daemon.untilMachine("vmc1", (machine) => machine.watching && machine.mode === "armed");
  assert.equal(await metric(daemon, 'reloads_total{result="refused"}'), faults.length);
  assert.equal(await metric(daemon, 'trouble{subject="",kind="reload_refused"}'), 1);
  await rm(path, { recursive: true });
  await reload(cell, daemon);
  assert.equal(await metric(daemon, "troubles"), 0);

  const makeCertificate = () => {
    const kind = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 90 -keyout key.pem -out cert.pem";
    const args = `${kind} -subj /CN=cell -addext subjectAltName=IP:${LOOPBACK}`.split(" ");
    execFileSync("openssl", args, { cwd: cell.folder, stdio: "pipe" });
    return readFile(join(cell.folder, "cert.pem"));
  };
  const first = await makeCertificate();
  const address = `${LOOPBACK}:${await freePort()}`;
  cell.changeSection("daemon", { listen: address, tls_certificate: "cert.pem", tls_key: "key.pem" });
  await reload(cell, daemon);
  assert.equal(await secureStatus(`https://${address}/`, first, cookie), 200);
  await assert.rejects(fetch(daemon.url));
  const renewed = await makeCertificate();
  await reload(cell, daemon);
  assert.equal(await secureStatus(`https://${address}/`, renewed, cookie), 200);
  // Another way to write the same address needs the port that the daemon itself has.
  cell.changeSection("daemon", { listen: address.replace(LOOPBACK, "127.1") });
  await reload(cell, daemon);
  assert.equal(await secureStatus(`https://${address}/`, renewed, cookie), 200);
  assert.equal(vmc.control.connectionCount, 1);
});
