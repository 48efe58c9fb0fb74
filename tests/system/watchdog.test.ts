// What the daemon tells systemd.
import assert from "node:assert/strict";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { Cell } from "./harness/cell.ts";
import type { Child } from "./harness/child.ts";
import { CHECKED_BINARY, startCutwatch } from "./harness/daemon.ts";
import { buildShim, Disk } from "./harness/disk.ts";
import { freePort, Listener } from "./harness/listener.ts";
import { type Scope, systemTest, until } from "./harness/scope.ts";
import { Surroundings } from "./harness/surroundings.ts";
import { freezeMachineThread, NotifySocket } from "./harness/systemd.ts";

const TIMEOUT_MS = 1000;
const YEAR_S = 365 * 24 * 3600;

/** Takes connections and never answers. */
class SilentPeer extends Listener {
  protected readonly server = createServer();
}

async function startUnder(scope: Scope, systemd: NotifySocket, cell: Cell): Promise<Child> {
  const env = { ...cell.env, NOTIFY_SOCKET: systemd.path, WATCHDOG_USEC: String(1000 * TIMEOUT_MS) };
  return startCutwatch(scope, ["run", "-c", await cell.writeConfig()], CHECKED_BINARY, env);
}

async function goesUnfed(systemd: NotifySocket): Promise<boolean> {
  const start = systemd.lines.length;
  await sleep(2 * TIMEOUT_MS);
  return !systemd.lines.includes("WATCHDOG=1", start);
}

systemTest("the watchdog is fed while every loop turns, whatever else is dead, and only then", async (scope) => {
  const [systemd, silent, cell] = [
    await NotifySocket.open(scope),
    await new SilentPeer().start(scope),
    await Cell.create(scope),
  ];
  const vmc = await cell.addMill("vmc1");
  cell.addSection("machine off", { source: `shdr://127.0.0.1:${await freePort()}` });
  cell.addSection("machine hung", {
    source: `mtconnect://${silent.address}`,
    stop: `modbus://${silent.address}/1?coil=0`,
  });
  cell.addSection("machine nameless", { source: `shdr://control.test:${silent.port}` });
  cell.addSection("mqtt", { url: `mqtt://${silent.address}` });
  const surroundings = new Surroundings(cell);
  surroundings.setNameServer("hangs");
  const disk = new Disk(cell, `${await buildShim(scope)}:${cell.env.LD_PRELOAD}`);
  const daemon = await startUnder(scope, systemd, cell);

  await systemd.untilLine(/^READY=1$/);
  daemon.signal("SIGHUP");
  await until("a reload", () => /RELOADING=1\n(.*\n)*READY=1/.test(systemd.lines.join("\n")));
  vmc.mill.execution = "ACTIVE";
  await systemd.untilLine(/^STATUS=.*1 of 4 machines in contact, 1 in a cycle, 1 armed\. Dashboard: http:/);
  await disk.set("dead");
  for (const jumpS of [YEAR_S, -2 * YEAR_S]) {
    surroundings.jumpClock(jumpS);
    await systemd.untilFed(3);
  }
  await disk.set("none");
  surroundings.setNameServer("knows no name");

  const tracer = await freezeMachineThread(scope, daemon.pid);
  if (tracer) {
    await systemd.untilLine(/^STATUS=.*stuck on vmc1/);
    await until("the feeding to end", () => goesUnfed(systemd));
    await tracer.end("SIGKILL");
  } else {
    console.log("Skipped: a stuck loop, since this system lets no process trace another");
  }
  await systemd.untilFed(2);

  // An upgrade asks for a restart, which has to wait for the cycle.
  process.kill(daemon.pid, "SIGUSR1");
  await systemd.untilLine(/^STATUS=.*Restarts once/);
  await systemd.untilFed(2);
  assert.ok(!systemd.lines.includes("STOPPING=1"));
  assert.equal(await daemon.end("SIGTERM"), 0);
  await systemd.untilLine(/^STOPPING=1$/);
});

systemTest("with no machine it runs, says what to do, and makes way for an upgrade at once", async (scope) => {
  const [systemd, cell] = [await NotifySocket.open(scope), await Cell.create(scope)];
  const daemon = await startUnder(scope, systemd, cell);

  await systemd.untilLine(/^STATUS=.*No machine .*cutwatch probe/);
  await systemd.untilFed(2);
  process.kill(daemon.pid, "SIGUSR1");

  assert.equal(await daemon.finished(), 0);
  const check = startCutwatch(scope, ["check", "-c", await cell.writeConfig()]);
  assert.equal(await check.finished(), 1);
  assert.match(check.stdout, /FAILED.*nothing to watch/);
});
