// Databases that are damaged, deleted or written over, before the start and while the daemon runs.
import assert from "node:assert/strict";
import { copyFile, cp, open, readdir, readFile, rm, stat, truncate, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { Accounts, logIn, statusOf, tryLogIn, PASSWORD } from "./harness/accounts.ts";
import { Cell } from "./harness/cell.ts";
import { type Alarm, CHECKED_BINARY, type Daemon, startCutwatch } from "./harness/daemon.ts";
import { sqlite, untilSaved } from "./harness/disk.ts";
import { type Scope, systemTest, until } from "./harness/scope.ts";

const PAGE_BYTES = 4096;
/** More than the daemon keeps in memory. */
const COUNT = 1500;
const garbage = (size: number) => Buffer.alloc(size, "swarf \xff\x00", "latin1");

const insertAlarms = (first: number, last: number) =>
  `INSERT INTO alarms (id, time, machine, kind, level, message, stop) SELECT value, value + 0.5, 'vmc1', 'wear',
     'warning', 'alarm ' || value || '.' || iif(value = 7, printf('%.9000c', 'x'), ''), 'none'
     FROM generate_series(${first}, ${last});
   INSERT INTO alarm_samples (alarm_id, number, load) SELECT value, 0, -value FROM generate_series(${first}, ${last});`;

async function overwrite(path: string, at: number, bytes: Buffer): Promise<void> {
  const file = await open(path, "r+");
  await file.write(bytes, 0, bytes.length, at);
  await file.close();
}

/** Spoils the page that holds this text, and returns the alarms that stood in it. */
async function spoilPageWith(path: string, text: string): Promise<number[]> {
  const bytes = await readFile(path);
  const start = Math.floor(bytes.indexOf(text) / PAGE_BYTES) * PAGE_BYTES;
  await overwrite(path, start, garbage(PAGE_BYTES));
  return alarmsIn(bytes.subarray(start, start + PAGE_BYTES));
}

const alarmsIn = (bytes: Buffer) =>
  [...bytes.toString("latin1").matchAll(/alarm (\d+)\./g)].map(([, id]) => Number(id));
const allBut = (lost: number[]) => Array.from({ length: COUNT }, (_, i) => i + 1).filter((id) => !lost.includes(id));

class Site {
  readonly data: string;
  readonly database: string;

  constructor(readonly cell: Cell) {
    this.data = join(cell.folder, "data");
    this.database = join(this.data, "cutwatch.db");
  }

  static async withAlarms(scope: Scope): Promise<Site> {
    const site = new Site(await Cell.create(scope));
    await (await site.cell.startDaemon()).stop();
    await sqlite(site.database, insertAlarms(1, COUNT));
    return site;
  }

  async copy(scope: Scope): Promise<Site> {
    const site = new Site(await Cell.create(scope));
    await cp(this.data, site.data, { recursive: true });
    return site;
  }

  /** Waits for the repair. The file is then sound, and holds just these of the old alarms, each as it was. */
  async assertRepaired(daemon: Daemon, ids: number[]): Promise<void> {
    assert.equal((await daemon.untilTrouble("database_damaged")).subject, "cutwatch.db");
    await untilSaved(daemon);
    const query = `SELECT id FROM alarms WHERE time = id + 0.5 AND message LIKE 'alarm ' || id || '.%' AND
      (id <> 7 OR length(message) = 9008) ORDER BY id`;
    assert.deepEqual(await sqlite(this.database, "PRAGMA integrity_check", query), ["ok", ...ids.map(String)]);
    const listed = await daemon.get<Alarm[]>("/api/v1/alarms?before=300&limit=1000");
    assert.deepEqual(
      listed.map(({ id }) => id).reverse(),
      ids.filter((id) => id < 300),
    );
  }
}

/** Each returns the alarms that it has destroyed. */
const AT_REST: Record<string, (path: string) => Promise<number[]>> = {
  "no database at all": (path) => writeFile(path, garbage(100_000)).then(() => allBut([])),
  empty: (path) => truncate(path, 0).then(() => allBut([])),
  "its header and schema": (path) => overwrite(path, 0, garbage(PAGE_BYTES)).then(() => []),
  "a page of recent alarms": (path) => spoilPageWith(path, "alarm 1200."),
  "a page of old alarms, which the start does not read": (path) => spoilPageWith(path, "alarm 200."),
  "cut short": async (path) => {
    const bytes = await readFile(path);
    const size = Math.floor(bytes.indexOf("alarm 900.") / PAGE_BYTES) * PAGE_BYTES;
    await truncate(path, size);
    return allBut(alarmsIn(bytes.subarray(0, size)));
  },
};

systemTest("a damaged database is set aside, and all that it still holds is kept", async (scope) => {
  const sound = await Site.withAlarms(scope);
  for (const [name, damage] of Object.entries(AT_REST)) {
    const site = await sound.copy(scope);
    const lost = await damage(site.database);
    const damaged = await readFile(site.database);
    await writeFile(`${site.database}.unread`, "an earlier one");
    const daemon = await site.cell.startDaemon();
    await site.assertRepaired(daemon, allBut(lost)).catch((cause: unknown) => assert.fail(`${name}: ${String(cause)}`));
    // The header's count of changes moves when the daemon opens a file that it takes for sound.
    assert.ok((await readFile(`${site.database}.unread.2`)).subarray(100).equals(damaged.subarray(100)), name);
    assert.equal(await readFile(`${site.database}.unread`, "utf8"), "an earlier one");
    if (name.includes("header"))
      assert.deepEqual(await sqlite(site.database, "SELECT sum(load) FROM alarm_samples"), ["-1125750.0"]);
    await daemon.stop();
  }

  const site = await sound.copy(scope);
  const log = `${site.database}-wal`;
  await sqlite(site.database, ".dbconfig no_ckpt_on_close on", insertAlarms(COUNT + 1, COUNT + 1));
  await overwrite(log, 200, garbage(100));
  const damagedLog = await readFile(log);
  await site.assertRepaired(await site.cell.startDaemon(), allBut([]));
  assert.deepEqual(await readFile(`${site.database}.unread-wal`), damagedLog);
});

systemTest("a database that is deleted or written over while the daemon runs is made again", async (scope) => {
  const site = await Site.withAlarms(scope);
  const vmc = await site.cell.addMill("vmc1");
  const daemon = await site.cell.startDaemon();
  const parts = ["", "-wal", "-shm"].map((ending) => site.database + ending);

  await Promise.all(parts.map((path) => rm(path)));
  await site.assertRepaired(daemon, allBut([]));

  await vmc.crash(daemon);
  const { id } = await daemon.untilAlarm({ kind: "collision", stop: "confirmed" });
  await untilSaved(daemon);
  await Promise.all(parts.map((path) => writeFile(path, garbage(500))));
  await daemon.untilTrouble("database_damaged", /kept as/);
  await untilSaved(daemon);
  await daemon.kill();
  const query = `SELECT stop FROM alarms WHERE id = ${id} UNION ALL SELECT count(*) FROM alarms WHERE id > 501 AND id < ${id}`;
  assert.deepEqual(await sqlite(site.database, "PRAGMA integrity_check", query), ["ok", "confirmed", "999"]);
  assert.deepEqual(await readFile(`${site.database}.unread`), garbage(500));

  // With all of data_dir gone, nothing is left to tell which ids have been used.
  await rm(site.data, { recursive: true });
  const other = await site.cell.addMill("vmc2");
  const afresh = await site.cell.startDaemon();
  await other.crash(afresh);
  assert.ok((await afresh.untilAlarm({ machine: "vmc2" })).id > id);
});

systemTest("a newer version's database is left as it is", async (scope) => {
  const site = await Site.withAlarms(scope);
  const newer = join(site.cell.folder, "newer.db");
  await copyFile(site.database, newer);
  await sqlite(newer, "PRAGMA user_version = 2000");
  const daemon = await site.cell.startDaemon();

  await copyFile(newer, site.database);
  await daemon.untilTrouble("store_failed", /written by a newer cutwatch/);
  await daemon.stop();
  const again = startCutwatch(scope, ["run", "-c", await site.cell.writeConfig()]);

  assert.equal(await again.finished(), 2);
  assert.match(again.stderr, /cutwatch\.db: error: written by a newer cutwatch/);
  assert.deepEqual(await readFile(site.database), await readFile(newer));
  assert.ok(!(await readdir(site.data)).some((name) => name.includes("unread")));
});

systemTest("damage to the users and the record lets nobody in, and locks out nobody who is known", async (scope) => {
  const site = new Site(await Cell.create(scope));
  const [users, record] = [join(site.data, "accounts.db"), join(site.data, "audit.db")];
  const accounts = new Accounts(scope, await site.cell.writeConfig(), CHECKED_BINARY);
  await accounts.ensureUser("owner", "operator");
  await overwrite(record, 0, garbage(PAGE_BYTES));
  const first = await site.cell.startDaemon();
  const headers = { Cookie: await logIn(first.url, "owner") };
  const read = async (path: string) => (await fetch(`${first.url}api/v1/${path}`, { headers })).text();
  await until("the record", async () => /logged in.*added the user owner/.test(await read("audit")));

  await rm(users);
  assert.equal(await statusOf(first.url, "api/v1/machines"), 401);
  await until("the users' file", async () => (await read("health")).includes("accounts.db was damaged"));
  assert.match(await accounts.must(["user", "list"]), /owner/);
  assert.equal((await stat(users)).mode & 0o777, 0o600);
  await first.stop();

  await truncate(users, 0);
  const second = await site.cell.startDaemon();
  assert.equal(await statusOf(second.url, "api/v1/machines"), 401);
  await second.child.printed(/accounts\.db was damaged/);
  await second.headers();
  assert.equal(await statusOf(second.url, "api/v1/machines"), 401);
  assert.equal((await tryLogIn(second.url, { user: "owner", password: PASSWORD })).status, 401);
  assert.match((await second.troubles())[0]?.message ?? "", /cutwatch user add/);
});
