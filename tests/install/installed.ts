// The package under a real systemd, from its installation through docs/ten-minutes.md to its purge. The steps build on
// each other. scripts/try-install prepares the root folder, which holds /cutwatch.deb.
import assert from "node:assert/strict";
import { Cell, HOLD_COIL, type Station } from "../system/harness/cell.ts";
import type { ShdrAdapter } from "../system/harness/control.ts";
import type { Alarm, Machine } from "../system/harness/daemon.ts";
import { JOB_FILES } from "../system/harness/mill.ts";
import { Scope, until } from "../system/harness/scope.ts";
import { freezeMachineThread } from "../system/harness/systemd.ts";
import { Webhook } from "../system/harness/webhook.ts";
import { Box } from "./box.ts";

const CONFIG = "/etc/cutwatch/cutwatch.conf";
const INSTALL = "apt-get install --yes --reinstall --no-install-recommends /cutwatch.deb";

interface Shop {
  scope: Scope;
  box: Box;
  vmc: Station<ShdrAdapter>;
  phone: Webhook;
  token: string;
}

/** Undefined while the daemon is away. */
async function get<T>(shop: Shop, path: string): Promise<T | undefined> {
  const headers = { Authorization: `Bearer ${shop.token}` };
  const response = await fetch(`http://127.0.0.1:8080/api/v1/${path}`, { headers }).catch(() => undefined);
  return response?.ok ? ((await response.json()) as T) : undefined;
}

async function untilMachine(shop: Shop, holds: (machine: Machine) => boolean): Promise<void> {
  await until(String(holds), async () => (await get<Machine[]>(shop, "machines"))?.some(holds));
}

async function addAndReload(box: Box, lines: string): Promise<void> {
  await box.run(`cat >>${CONFIG}; cutwatch check; systemctl reload cutwatch`, `${lines}\n`);
}

async function install({ box }: Shop): Promise<void> {
  assert.match(await box.run(INSTALL), /cutwatch probe/);
  assert.equal(await box.run("systemctl is-enabled cutwatch; systemctl is-active cutwatch"), "enabled\nactive");
  await box.untilStatus(/No machine is configured/);
  assert.equal(await box.run(`stat --format '%U:%G %a' ${CONFIG}`), "root:cutwatch 640");
  assert.match(await box.run("id cutwatch"), /dialout/);
  assert.equal(await box.run("systemd-analyze verify --man=no cutwatch.service"), "");
  const status = await box.run(`cat /proc/${await box.property("MainPID")}/status`);
  assert.match(status, /CapBnd:\t0+\n[^]*NoNewPrivs:\t1\nSeccomp:\t2/);
  assert.match((await box.attempt("runuser -u nobody cutwatch check")).said, /with sudo/);
}

async function runDemo({ box }: Shop): Promise<void> {
  const demo = box.start("echo pid $$; exec setpriv --reuid nobody --regid nogroup --clear-groups cutwatch demo");
  const [, pid, url] = await demo.printed(/pid (\d+)[^]*Open (\S+)/);
  await until("the demo's machines to be watched", async () => {
    const machines = (await (await fetch(`${url}api/v1/machines`)).json()) as Machine[];
    return machines.length > 0 && machines.every((machine) => machine.watching);
  });
  await box.run(`kill ${pid}`);
  assert.equal(await demo.finished(), 0);
}

async function addMachine(shop: Shop): Promise<void> {
  const { box, vmc } = shop;
  const pid = await box.property("MainPID");
  const { section } = JSON.parse(await box.run(`cutwatch probe ${vmc.control.url} --json`)) as { section: string };
  await box.run("mkdir -p /srv/nc/vmc1");
  for (const [name, text] of Object.entries(JOB_FILES)) await box.run(`cat >/srv/nc/vmc1/${name}`, text);
  await box.run("cutwatch user add owner --role operator", "a long password\n");
  shop.token = await box.run("cutwatch token add script --role operator 2>/dev/null");
  await box.run(`printf '[push night-shift]\nkind = webhook\nurl = ${shop.phone.url}\n' >>${CONFIG}`);
  await addAndReload(box, `${section.replace(/\[machine.*/, "[machine vmc1]")}\njobs = /srv/nc/vmc1`);
  await box.run("cutwatch test-push");
  await untilMachine(shop, (machine) => machine.job.state === "ready");
  assert.equal(await box.property("MainPID"), pid);
}

async function arm(shop: Shop): Promise<void> {
  const { box, vmc } = shop;
  await addAndReload(box, `stop = ${vmc.relay.url(HOLD_COIL)}`);
  vmc.skipAhead();
  assert.match(await box.run("cutwatch test-stop vmc1", "yes\n"), /PASSED/);
  vmc.mill.execution = "ACTIVE";
  await box.run(`sed -i 's/^mode = observe/mode = armed/' ${CONFIG}; systemctl reload cutwatch`);
  await box.untilStatus(/1 of 1 machines in contact, 1 in a cycle, 1 armed/);
}

async function refuseBadFile({ box }: Shop): Promise<void> {
  const pid = await box.property("MainPID");
  assert.notEqual((await box.attempt(`echo 'sorce = x' >>${CONFIG}; systemctl reload cutwatch`)).status, 0);
  await until("the line in the log", async () => /cutwatch\.conf:\d+: .*sorce/.test(await box.journal()));
  await box.run(`sed -i '$d' ${CONFIG}; systemctl reload cutwatch`);
  assert.equal(await box.property("MainPID"), pid);
}

async function upgradeInMidCut({ box }: Shop): Promise<void> {
  const [pid, config] = [await box.property("MainPID"), await box.run(`cat ${CONFIG}`)];
  assert.match(await box.run(INSTALL), /goes on watching/);
  await box.untilStatus(/Restarts once/);
  assert.deepEqual([await box.property("MainPID"), await box.run(`cat ${CONFIG}`)], [pid, config]);
}

async function holdCrash(shop: Shop): Promise<void> {
  const { vmc } = shop;
  await untilMachine(shop, (machine) => machine.watching && (machine.load ?? 0) > 25);
  vmc.mill.fault = "clamp";
  const isHeld = (alarm: Alarm) => alarm.kind === "collision" && alarm.stop === "confirmed";
  const alarm = await until("the hold", async () => (await get<Alarm[]>(shop, "alarms"))?.find(isHeld));
  assert.equal(vmc.mill.execution, "FEED_HOLD");
  await shop.phone.untilAlarm(alarm.id);
  vmc.mill.execution = "READY";
}

async function restartByWatchdog(shop: Shop): Promise<void> {
  const { scope, box } = shop;
  const pid = await box.property("MainPID");
  assert.ok(await freezeMachineThread(scope, await box.daemonPid()));
  await until("the notice", () => shop.phone.requests.some(({ alarm }) => alarm.kind === "loop_stuck"));
  await until("the restart", async () => ![pid, "0"].includes(await box.property("MainPID")));
  assert.match(await box.journal(), /Watchdog timeout/);
  await untilMachine(shop, (machine) => machine.source.connected);
}

async function upgradeAtRest({ box }: Shop): Promise<void> {
  const pid = await box.property("MainPID");
  await box.run(INSTALL);
  await until("the restart", async () => ![pid, "0"].includes(await box.property("MainPID")));
}

async function restartWithoutLimit({ box }: Shop): Promise<void> {
  for (let count = 0; count < 8; count++) {
    await until("the start", async () => (await box.property("SubState")) === "running");
    const pid = await box.property("MainPID");
    await box.run(`kill -KILL ${pid}`);
    await until("the restart", async () => ![pid, "0"].includes(await box.property("MainPID")));
  }
}

async function findJobFolders(shop: Shop): Promise<void> {
  const { box } = shop;
  const move = (to: string) => box.run(`sed -i 's|^jobs = .*|jobs = ${to}|' ${CONFIG}; systemctl reload cutwatch`);
  const untilLogged = (pattern: RegExp) => until(String(pattern), async () => pattern.test(await box.journal()));
  await box.run("install -d -m 0700 /home/cam; cp -r /srv/nc/vmc1 /home/cam/nc; cp -r /srv/nc/vmc1 /tmp/nc");
  await move("/tmp/nc");
  await untilLogged(/has a \/tmp of its own/);
  await move("/home/cam/nc");
  await untilLogged(/the user cutwatch needs access to \/home\/cam$/m);
  assert.match((await box.attempt("cutwatch check")).said, /FAILED.*needs access to \/home\/cam$/m);
  await box.run("chmod o+x /home/cam");
  await untilMachine(shop, (machine) => machine.job.state === "ready");

  await box.run("mkdir /mnt/share");
  await move("/mnt/share");
  await untilMachine(shop, (machine) => machine.job.state !== "ready");
  await box.run("mount -t tmpfs share /mnt/share; cp /srv/nc/vmc1/* /mnt/share");
  await untilMachine(shop, (machine) => machine.job.state === "ready");
}

async function runProgramAsStop(shop: Shop): Promise<void> {
  const { box, vmc } = shop;
  const script = `#!/bin/bash\necho "$1" >/var/lib/cutwatch/held\n! touch /srv/nc/vmc1/held\n`;
  await box.run("cat >/usr/local/bin/hold; chmod +x /usr/local/bin/hold; chmod 777 /srv/nc/vmc1", script);
  await box.run(
    "umask 077; mkdir -p /etc/cutwatch/credentials; cat >/etc/cutwatch/credentials/stop",
    "program:///usr/local/bin/hold secret",
  );
  const dropIn = "[Service]\nLoadCredential=stop:/etc/cutwatch/credentials/stop\n";
  await box.run("cd /etc/systemd/system; mkdir cutwatch.service.d; cat >cutwatch.service.d/override.conf", dropIn);
  await box.run(`sed -i 's|^stop = .*|stop_file = $CREDENTIALS_DIRECTORY/stop|' ${CONFIG}; cutwatch check`);
  await box.run("systemctl daemon-reload; systemctl restart cutwatch; systemctl reload cutwatch");
  vmc.mill.fault = "none";
  vmc.mill.execution = "ACTIVE";
  await untilMachine(shop, (machine) => machine.state === "running");
  const headers = { Authorization: `Bearer ${shop.token}` };
  assert.ok((await fetch("http://127.0.0.1:8080/api/v1/machines/vmc1/hold", { method: "POST", headers })).ok);
  await until("the program", async () => (await box.attempt("cat /var/lib/cutwatch/held")).said.includes("secret"));
  vmc.mill.execution = "READY";
  await box.run("test ! -e /srv/nc/vmc1/held");
}

async function leaveNothingToRoot({ box }: Shop): Promise<void> {
  for (const commands of [
    "cutwatch backup /root/while-running; systemctl stop cutwatch",
    "cutwatch backup /root/while-stopped",
    "cutwatch restore /root/while-running",
    "timeout --preserve-status 3 cutwatch run",
  ]) {
    await box.run(commands);
    // The daemon never opens the folder into which a restore puts what it replaces.
    assert.equal(await box.run("find /var/lib/cutwatch ! -user cutwatch ! -name 'before-restore.*'"), "", commands);
  }
}

async function moveDataDir({ box }: Shop): Promise<void> {
  const move = (to: string) =>
    box.run(`sed -i 's|^data_dir = .*|data_dir = ${to}|' ${CONFIG}; systemctl restart cutwatch`);
  await box.run("install -d -o cutwatch -g cutwatch /srv/data");
  await move("/srv/data");
  await until("the remedy in the log", async () => /srv\/data: .*ReadWritePaths=/.test(await box.journal()));
  await box.run(
    "cat >>/etc/systemd/system/cutwatch.service.d/override.conf; systemctl daemon-reload",
    "ReadWritePaths=/srv/data\n",
  );
  await move("/srv/data");
  await until("the database", async () => (await box.attempt("test -e /srv/data/cutwatch.db")).status === 0);
  await move("/var/lib/cutwatch");
}

async function purgeAndKeepAlarms(shop: Shop): Promise<void> {
  const { box } = shop;
  assert.match(await box.run(`apt-get remove --yes cutwatch; test -e ${CONFIG}`), /no machine is being watched/);
  await box.run(`${INSTALL}; systemctl is-active cutwatch`);
  await box.run("rm -r /etc/systemd/system/cutwatch.service.d");
  assert.match(await box.run(`apt-get purge --yes cutwatch; test ! -e ${CONFIG}`), /kept in \/var\/lib\/cutwatch/);
  await box.run(INSTALL);
  assert.ok((await get<Alarm[]>(shop, "alarms"))?.some((alarm) => alarm.kind === "collision"));
}

const STEPS: [string, (shop: Shop) => Promise<void>][] = [
  ["it installs, starts in its sandbox, and asks for a machine", install],
  ["the demo runs beside it", runDemo],
  ["a probed machine is added by a reload", addMachine],
  ["its stop is tried, and it is armed", arm],
  ["a bad file fails the reload, and the daemon goes on", refuseBadFile],
  ["an upgrade in mid-cut leaves the daemon running", upgradeInMidCut],
  ["a crash is held, and the phone is told", holdCrash],
  ["the watchdog restarts it when a machine's loop is stuck", restartByWatchdog],
  ["an upgrade restarts it when no machine has been cutting", upgradeAtRest],
  ["it is restarted after each of eight kills", restartWithoutLimit],
  ["jobs are read from a home and a later mount, or the cause is named", findJobFolders],
  ["a program as the stop runs in the sandbox, from an address in a credential", runProgramAsStop],
  ["commands under sudo leave no file to root", leaveNothingToRoot],
  ["a data_dir elsewhere works once the sandbox is opened as the log says", moveDataDir],
  ["the alarms outlive a removal and a purge", purgeAndKeepAlarms],
];

await Scope.run(async (scope) => {
  const vmc = await (await Cell.create(scope)).addMill("vmc1");
  const phone = await new Webhook().start(scope);
  const shop = { scope, vmc, phone, box: await Box.boot(scope, process.argv[2] ?? ""), token: "" };
  for (const [claim, step] of STEPS) {
    await step(shop).catch(async (error: unknown) => {
      console.error(`FAILED  ${claim}\n${await shop.box.journal()}`);
      throw error;
    });
    console.log(`ok      ${claim}`);
  }
});
