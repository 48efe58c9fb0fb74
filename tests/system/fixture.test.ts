// What a released version has stored must open for ever. tests/fixtures/make.ts tells the story behind the values.
import assert from "node:assert/strict";
import { readdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Report } from "../../web/src/alarms/report/types.ts";
import type { Job, QueuedJob } from "../../web/src/jobs/types.ts";
import { logIn, statusOf } from "./harness/accounts.ts";
import { Cell } from "./harness/cell.ts";
import { type Alarm, type Machine, startCutwatch, type Trouble } from "./harness/daemon.ts";
import { sqlite } from "./harness/disk.ts";
import { loadFixture, periodAround } from "./harness/fixture.ts";
import { SECOND_SLOT_LINE } from "./harness/mill.ts";
import { systemTest, until } from "./harness/scope.ts";
import { Surroundings } from "./harness/surroundings.ts";
import { Webhook } from "./harness/webhook.ts";

type Answered = Alarm & { false_alarm: boolean; note: string | null; acknowledged: { by: string } | null };

systemTest("the data_dir of version 1 opens whole", async (scope) => {
  const cell = await Cell.create(scope);
  const data = join(cell.folder, "data");
  const facts = await loadFixture("tests/fixtures/data-v1", data);
  const ids = (await sqlite(join(data, "cutwatch.db"), "SELECT id FROM alarms ORDER BY id DESC")).map(Number);
  // A minute later, or the login would have run out.
  new Surroundings(cell).jumpClock(facts.madeS + 60 - Date.now() / 1000);
  const mes = await new Webhook().start(scope);
  cell.addSection("push mes", { kind: "webhook", url: mes.url, send: "stops, updates, finished" });
  for (const name of ["vmc1", "vmc2", "vmc3", "vmc4"]) (await cell.addMill(name)).freeze();

  const daemon = await cell.startDaemon();

  const text = async (path: string) => {
    const reply = await fetch(`${daemon.url}api/v1/${path}`, { headers: { Authorization: `Bearer ${facts.token}` } });
    assert.equal(reply.status, 200, path);
    return reply.text();
  };
  const get = async <T>(path: string) => JSON.parse(await text(path)) as T;
  const alarms = await get<Answered[]>("alarms");
  assert.deepEqual(
    alarms.map((each) => [
      each.id,
      each.machine,
      each.kind,
      each.line,
      each.stop,
      each.false_alarm,
      each.note,
      each.acknowledged?.by,
    ]),
    [
      [ids[0], "vmc2", "breakage", SECOND_SLOT_LINE, "confirmed", false, null, undefined],
      [ids[1], "vmc1", "collision", SECOND_SLOT_LINE, "confirmed", true, "Späne, no clamp", "night-shift"],
    ],
  );
  const loads = (await get<{ load: number }[]>(`alarms/${ids[1]}/samples`)).map(({ load }) => load);
  assert.ok(Math.max(...loads) > 80, "the clamp");
  const period = `from=${facts.madeS - 900}&to=${facts.madeS}`;
  assert.ok((await get<Report>(`report?${period}`)).total.seconds.stopped > 5);

  // The whole program, whose last slot is at Y85.
  const [heading = "", ...rows] = (await text(`machines/vmc3/recording?${period}`)).trim().split(/\r?\n/);
  const column = heading.split(",").indexOf("y");
  assert.equal(Math.max(...rows.map((row) => Number(row.split(",")[column]))), 85);
  const lastMoments = await text(`machines/vmc2/recording?${periodAround(alarms[0]?.time ?? 0)}`);

  const modes = (await get<Machine[]>("machines")).map(({ mode }) => mode);
  assert.deepEqual(modes, ["armed", "armed", "observe", "armed"]);
  const [queued] = await get<QueuedJob[]>("machines/vmc3/queue");
  assert.deepEqual([queued?.id, queued?.by], [facts.uploadId, "night-shift"]);
  await until("the upload", async () => (await get<Job>(`jobs/${facts.uploadId}`)).state === "ready");
  assert.match(await text(`jobs/${facts.uploadId}/files/spare.nc`), /O2002/);

  const owed = () => mes.requests.map(({ alarm }) => alarm as Answered);
  await until("what was owed", () => ids.every((id) => owed().some((alarm) => alarm.id === id)) && owed().length >= 6);
  await until("the notice", () => owed().some(({ kind, machine }) => kind === "finished" && machine === "vmc3"));

  assert.equal(await statusOf(daemon.url, "api/v1/alarms"), 401);
  const [cookieName] = (await logIn(daemon.url, "owner")).split("=");
  const record = await fetch(`${daemon.url}api/v1/audit`, { headers: { Cookie: `${cookieName}=${facts.cookie}` } });
  assert.match(await record.text(), /added the user owner as an operator/);

  assert.deepEqual((await get<{ troubles: Trouble[] }>("health")).troubles, []);
  await daemon.stop();
  assert.deepEqual(
    (await readdir(data, { recursive: true })).filter((name) => name.includes("unread")),
    [],
  );
  assert.doesNotMatch(daemon.child.stderr, /afresh|damaged|another version|cannot be read/);

  // Both periods begin in mid-cut, so only the watcher's snapshot in them leads to the alarm.
  const exported = join(cell.folder, "exported.csv");
  await writeFile(exported, lastMoments);
  for (const recording of [exported, "tests/fixtures/data-v1/recording.csv"]) {
    const replay = startCutwatch(scope, ["replay", recording, "--json", "--job", join(cell.folder, "jobs/slots.job")]);
    assert.equal(await replay.finished(), 1, replay.stderr);
    const replayed = (JSON.parse(replay.stdout) as { alarms: Alarm[] }).alarms;
    assert.deepEqual(
      replayed.map(({ kind, line }) => [kind, line]),
      [["breakage", SECOND_SLOT_LINE]],
    );
  }

  const check = startCutwatch(scope, ["restore", "--check", "tests/fixtures/data-v1/backup"]);
  assert.equal(await check.finished(), 0, check.stderr);
});
