// A whole data_dir in tests/fixtures/. Its databases are kept as SQL, and its other files as they were written.
import { cp, mkdir, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { sqlite } from "./disk.ts";

/** What the daemon chose by itself when the fixture was made. The cookie and the token open nothing else. */
export interface Facts {
  madeS: number;
  cookie: string;
  token: string;
  uploadId: string;
}

/** The path of the job folder, `folder`, is written as /srv/nc. */
export async function saveFixture(data: string, folder: string, facts: Facts, fixture: string): Promise<void> {
  await mkdir(fixture);
  await cp(data, join(fixture, "data"), { recursive: true, filter: (path) => !/\.db(-\w+)?$/.test(path) });
  for (const name of (await readdir(data)).filter((each) => each.endsWith(".db"))) {
    const pragmas = ["application_id", "user_version", "journal_mode"];
    const values = await sqlite(join(data, name), ...pragmas.map((pragma) => `PRAGMA ${pragma}`));
    const lines = [
      ...pragmas.map((pragma, i) => `PRAGMA ${pragma} = ${values[i]};`),
      ...(await sqlite(join(data, name), ".dump")),
    ];
    await writeFile(join(fixture, "data", `${name}.sql`), lines.join("\n").replaceAll(folder, "/srv/nc") + "\n");
  }
  const notices = join(fixture, "data/notices.json");
  await writeFile(notices, (await readFile(notices, "utf8")).replaceAll(folder, "/srv/nc"));
  await writeFile(join(fixture, "facts.json"), JSON.stringify(facts, null, 2) + "\n");
}

export async function loadFixture(fixture: string, data: string): Promise<Facts> {
  await cp(join(fixture, "data"), data, { recursive: true });
  for (const name of (await readdir(data)).filter((each) => each.endsWith(".db.sql"))) {
    await sqlite(join(data, name.slice(0, -".sql".length)), `.read '${join(data, name)}'`);
    await rm(join(data, name));
  }
  return JSON.parse(await readFile(join(fixture, "facts.json"), "utf8")) as Facts;
}

/** The query for the last moments before an alarm. */
export function periodAround(alarmS: number): string {
  return `from=${alarmS - 1}&to=${alarmS + 1}`;
}
