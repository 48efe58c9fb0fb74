// `cutwatch backup` beside a running daemon, and the way back.
import assert from "node:assert/strict";
import { appendFile, cp, readdir, readFile, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { Accounts } from "./harness/accounts.ts";
import { Cell } from "./harness/cell.ts";
import { type Alarm, CHECKED_BINARY } from "./harness/daemon.ts";
import { sqlite, untilSaved } from "./harness/disk.ts";
import { Jobs } from "./harness/jobs.ts";
import { JOB_FILES } from "./harness/mill.ts";
import { systemTest, until } from "./harness/scope.ts";

systemTest("a backup made while the daemon runs brings back what there was then", async (scope) => {
  const cell = await Cell.create(scope);
  const [data, backup] = [join(cell.folder, "data"), join(await scope.folder(), "Sicherung 100%?")];
  const [vmc1, vmc2, vmc3] = [await cell.addMill("vmc1"), await cell.addMill("vmc2"), await cell.addMill("vmc3")];
  const commands = new Accounts(scope, await cell.writeConfig(), CHECKED_BINARY);
  const refuses = async (args: string[], cause: RegExp) => {
    const child = await commands.run(args);
    assert.match(child.stderr, cause);
    assert.equal(child.exit, 2);
  };
  const first = await cell.startDaemon();
  await vmc1.crash(first);
  const kept = await first.untilAlarm({ stop: "confirmed" });
  const upload = await new Jobs(first).upload({ "Fräsen.nc": JOB_FILES["slots.nc"].replace("O1001", "O2") });
  await untilSaved(first);
  await until("the samples", () => stat(join(data, "samples/vmc1")).catch(() => undefined));

  assert.match(await commands.must(["backup", backup]), /^Wrote and checked/);

  assert.equal((await stat(backup)).mode & 0o777, 0o700);
  assert.equal((await stat(join(backup, "accounts.db"))).mode & 0o777, 0o600);
  assert.deepEqual(await sqlite(join(backup, "cutwatch.db"), "SELECT id FROM alarms"), [String(kept.id)]);
  assert.ok(!(await readdir(backup)).some((name) => /plans|sessions|-wal|-shm/.test(name)));
  await refuses(["backup", backup], /never replaces anything/);
  await refuses(["backup", join(data, "copy")], /lies in data_dir/);
  await refuses(["restore", backup], /another cutwatch is running/);
  await refuses(["restore", data], /not a folder that 'cutwatch backup' has made/);
  await vmc2.crash(first);
  const later = await first.untilAlarm({ machine: "vmc2" });
  await first.stop();

  const spoilt = join(await scope.folder(), "spoilt");
  await cp(backup, spoilt, { recursive: true });
  await appendFile(join(spoilt, "cutwatch.db"), "x");
  const before = await readdir(data);
  await refuses(["restore", "--check", spoilt], /cutwatch\.db: error: it is damaged/);
  await refuses(["restore", spoilt], /cutwatch\.db: error: it is damaged/);
  const list = await readFile(join(backup, "backup.json"), "utf8");
  await writeFile(join(spoilt, "backup.json"), list.replace('"audit.db"', '"../audit.db"'));
  await refuses(["restore", spoilt], /backup\.json: error: it is damaged/);
  assert.deepEqual(await readdir(data), before);

  await commands.must(["restore", backup]);

  assert.equal((await stat(join(data, "accounts.db"))).mode & 0o777, 0o600);
  assert.deepEqual(await sqlite(join(data, "before-restore.1/cutwatch.db"), "SELECT max(id) FROM alarms"), [
    String(later.id),
  ]);
  assert.match(await commands.must(["token", "list"]), /night-shift/);
  const second = await cell.startDaemon();
  assert.deepEqual(await second.get<Alarm[]>("/api/v1/alarms?kind=collision"), [kept]);
  assert.equal((await new Jobs(second).settled(upload.id)).name, upload.name);
  const recording = await second.send(
    "GET",
    `/api/v1/machines/vmc1/recording?from=${kept.time - 600}&to=${kept.time + 1}`,
  );
  assert.match(await recording.text(), /,running,/);
  await vmc3.crash(second);
  assert.ok((await second.untilAlarm({ machine: "vmc3" })).id > later.id, "an id was used again");
});
