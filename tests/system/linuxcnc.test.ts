// The LinuxCNC source and stop against a mock that misbehaves. linuxcnc_real.test.ts has the real controller.
import assert from "node:assert/strict";
import { describe } from "node:test";
import { Cell } from "./harness/cell.ts";
import { type Daemon, startCutwatch } from "./harness/daemon.ts";
import { LinuxcncMock } from "./harness/linuxcnc.ts";
import { type Scope, systemTest, until } from "./harness/scope.ts";

interface Sample {
  x: number | null;
  z: number | null;
  rpm: number | null;
  load: number | null;
}

/** The mill stands at X-40 Y10 Z5 until it is started. */
async function setUp(scope: Scope, keys: Record<string, string> = {}) {
  const cell = await Cell.create(scope);
  const mock = new LinuxcncMock();
  const station = await cell.addMillWith(mock, "cnc", {
    ...mock.keys,
    load_limit: "60",
    get stop() {
      return mock.stopUrl;
    },
    ...keys,
  });
  mock.onPause = () => (station.mill.execution = "FEED_HOLD");
  return { cell, mock, station };
}

const samples = (daemon: Daemon) => daemon.get<Sample[]>("/api/v1/machines/cnc/samples");

function untilSample(daemon: Daemon, holds: (sample: Sample) => boolean): Promise<Sample> {
  return until(String(holds), async () => (await samples(daemon)).slice(-1).find(holds));
}

/** Starts a cycle in which the load soon passes every limit. */
async function overload({ mock, station }: Awaited<ReturnType<typeof setUp>>, daemon: Daemon): Promise<void> {
  await daemon.untilMachine("cnc", (machine) => machine.job.state === "ready" && machine.stop?.ready);
  station.mill.execution = "ACTIVE";
  await untilSample(daemon, ({ x }) => (x ?? -40) > -30);
  mock.pins["vfd.torque"] = 1.5;
}

// One at a time, since all the mocks answer from this one process, and an answer after 0.3 s is too late.
void describe("LinuxCNC, mocked", () => {
  systemTest("the pause gets through a hanging poll and a garbled first try", async (scope) => {
    const floor = await setUp(scope);
    const { mock, station } = floor;
    let pauses = 0;
    mock.onPause = () => ++pauses > 1 && (station.mill.execution = "FEED_HOLD");
    mock.tamper = (request, reply) => {
      if (request === "set pause" && pauses === 1) return "SET NAK\n\r";
      return request === "get estop" && pauses === 1 ? "" : reply;
    };
    const daemon = await floor.cell.startDaemon();

    await overload(floor, daemon);

    await daemon.untilAlarm({ level: "stop", stop: "confirmed" });
    assert.ok(pauses >= 2);
    assert.ok(!mock.requests.some((request) => /resume|run|abort/.test(request)));
  });

  systemTest("neither check nor observe mode writes, or asks what is dangerous", async (scope) => {
    const floor = await setUp(scope, { mode: "observe" });
    assert.equal(await startCutwatch(scope, ["check", "-c", await floor.cell.writeConfig()]).finished(), 0);
    const daemon = await floor.cell.startDaemon();

    await overload(floor, daemon);

    await daemon.untilAlarm({ stop: "observed" });
    const isHarmless = (request: string) => /^(hello |set echo off$|get (?!error|spindle))/.test(request);
    assert.deepEqual(
      floor.mock.requests.filter((request) => !isHarmless(request)),
      [],
    );
  });

  systemTest("late, cut, swapped and endless replies never become a sample", async (scope) => {
    const { cell, mock } = await setUp(scope);
    const daemon = await cell.startDaemon();
    const wrong = "REL_ACT_POS 777 0 0 0 0 0\r\n";
    const faults: LinuxcncMock["tamper"][] = [
      (_request, _reply, socket) => (setTimeout(() => socket.write(wrong), 1200), ""),
      (_request, reply, socket) => (setTimeout(() => socket.write(reply.slice(14)), 20), reply.slice(0, 14)),
      () => "REL_ACT_POS 777 0 1\r\n",
      () => "ABS_ACT_POS 777 0 0 0 0 0\r\n",
      () => "GET NAK\r\n",
      (_request, reply) => reply + wrong,
      () => `REL_ACT_POS 777 ${"0 ".repeat(50_000)}\r\n`,
      (_request, _reply, socket) => (socket.end("REL_ACT_POS 777"), ""),
    ];
    let polls = 0;
    mock.tamper = (request, reply, socket) => {
      const fault = request === "get rel_act_pos" && ++polls % 3 === 0 ? faults.shift() : undefined;
      return fault ? fault(request, reply, socket) : reply;
    };

    await until("every fault", () => faults.length === 0);
    mock.answers.rel_act_pos = "-41 10 55 0 0 0";

    await untilSample(daemon, ({ x }) => x === -41);
    const places = new Set((await samples(daemon)).map(({ x }) => x).filter((x) => x !== null));
    assert.deepEqual([...places], [-40, -41]);
  });

  systemTest("positions go on while halrmt is silent, and the load returns with it", async (scope) => {
    const { cell, mock } = await setUp(scope);
    const daemon = await cell.startDaemon();
    await untilSample(daemon, ({ load, z }) => load === 0 && z === 5);

    const deaf = new Set<unknown>();
    mock.tamper = (request, reply, socket) => {
      if (request.includes("pinval")) deaf.add(socket);
      return deaf.has(socket) ? "" : reply;
    };
    await daemon.child.printed(/halrmt on port \d+: no answer/);
    await untilSample(daemon, ({ load, z }) => load === null && z === 5);

    mock.tamper = (_request, reply) => reply;
    await untilSample(daemon, ({ load }) => load === 0);
  });

  systemTest("an inch lathe without speed feedback is read in mm, as a diameter, and with no speed", async (scope) => {
    const { cell, mock } = await setUp(scope, { "signal.load": "late.load" });
    Object.assign(mock.answers, { user_linear_units: "INCH", rel_act_pos: "1 0 52 0 0 0" });
    Object.assign(mock.pins, { "ini.y.max_velocity": 0, "spindle.0.speed-out": 900 });
    const daemon = await cell.startDaemon();

    await untilSample(daemon, ({ x, z, rpm }) => x === 50.8 && z === 50.8 && rpm === null);
    await daemon.child.printed(/HAL has no pin or signal 'late.load'/);

    Object.assign(mock.pins, { "late.load": 12, "late.load-2": 99, "spindle.0.speed-in": 15 });
    await untilSample(daemon, ({ load, rpm }) => load === 12 && rpm === 900);
  });

  systemTest("MDI and a pause between cycles count as idle", async (scope) => {
    const { cell, mock } = await setUp(scope);
    const daemon = await cell.startDaemon();
    const stateAt = async (xMm: number, mode: string, status: string) => {
      Object.assign(mock.answers, { mode, program_status: status });
      const asked = mock.requests.length;
      await until("a whole poll", () => mock.requests.slice(asked).includes("get mode"));
      mock.answers.rel_act_pos = `${xMm} 0 0 0 0 0`;
      await untilSample(daemon, ({ x }) => x === xMm);
      // The status is published less often than the samples, and holds no position.
      const tool = (mock.answers.tool = String(Math.round(100 * xMm)));
      return (await daemon.untilMachine("cnc", (machine) => String(machine.tool) === tool)).state;
    };

    assert.equal(await stateAt(1, "MDI", "RUNNING"), "idle");
    assert.equal(await stateAt(1.01, "AUTO", "PAUSED"), "idle");
    await stateAt(9, "AUTO", "PAUSED");
    await daemon.untilMachine("cnc", (machine) => machine.state === "hold");
  });

  systemTest("what could not be sent safely is refused", async (scope) => {
    const refusals: [Record<string, string>, RegExp][] = [
      [{ "signal.load": "two words" }, /not the name of a HAL pin/],
      [{ wear_variable: "halui.program.run" }, /operates the machine/],
      [{ stop: "linuxcnc://127.0.0.1:1?enable=a%20b" }, /without spaces/],
    ];
    for (const [keys, message] of refusals) {
      const { cell } = await setUp(scope, keys);
      const check = startCutwatch(scope, ["check", "-c", await cell.writeConfig()]);
      assert.equal(await check.finished(), 2);
      assert.match(check.stderr, message);
    }
  });
});
