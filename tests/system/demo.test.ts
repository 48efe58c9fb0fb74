// `cutwatch demo` as a newcomer meets it. unit/demo/test_shift.c tries every fault, and long runs, in simulated time.
import assert from "node:assert/strict";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Locator, Page } from "playwright-core";
import { openPage } from "./harness/browser.ts";
import { Daemon, DEMO_VISITOR, type Machine, startCutwatch } from "./harness/daemon.ts";
import { type Scope, systemTest, until } from "./harness/scope.ts";
import { Webhook } from "./harness/webhook.ts";

async function startDemo(scope: Scope): Promise<Daemon> {
  const daemon = await Daemon.start(scope, ["demo", "--listen", "127.0.0.1:0"]);
  await daemon.child.printed(/are cutting/);
  return daemon;
}

systemTest("a clamp stops the machine, the page says why, and it cuts again after a restart", async (scope) => {
  const daemon = await startDemo(scope);
  daemon.child.signal("SIGHUP");
  await daemon.child.printed(/no configuration to reload/);
  const page = await openPage(scope, daemon.url);
  const tile = page.getByRole("link", { name: /^vmc1/ });
  const state = page.getByRole("region", { name: "State" });

  await tile.getByText("Protected", { exact: true }).waitFor();
  await page.getByRole("button", { name: "Put a clamp in its way" }).click();
  const alarm = await daemon.untilAlarm({ machine: "vmc1", kind: "collision", stop: "confirmed" });
  await state.getByText("Collision", { exact: true }).waitFor();
  await state.getByText(alarm.message).waitFor();
  await page.getByText("Stopped", { exact: true }).first().waitFor();
  assert.equal(await state.getByRole("link", { name: "Open the alarm" }).getAttribute("href"), `#/alarms/${alarm.id}`);

  await page.getByRole("button", { name: "Remove the clamp and restart" }).click();
  await state.getByText("Protected", { exact: true }).waitFor();
  await daemon.untilMachine("vmc1", (machine) => (machine.line ?? 0) > (alarm.line ?? Infinity));
  await daemon.untilMachine("vmc2", (machine) => machine.state === "running" && machine.watching);
  await daemon.untilMachine("lathe1", (machine) => machine.state === "running" && machine.watching);
  await page.goto(`${daemon.url}#/machines/lathe1`);
  await page.getByRole("button", { name: "Crash the tool" }).waitFor();
  assert.equal((await daemon.alarms()).length, 1);

  const fetched = await page.evaluate(() => performance.getEntriesByType("resource").map(({ name }) => name));
  assert.deepEqual(
    fetched.filter((url) => !url.startsWith(daemon.url)),
    [],
  );
});

systemTest("the machine's page takes a change of mode, a hold, and word of a new tool", async (scope) => {
  const daemon = await startDemo(scope);
  const page = await openPage(scope, `${daemon.url}#/machines/vmc1`, { viewport: { width: 390, height: 700 } });
  const state = page.getByRole("region", { name: "State" });
  const press = async (name: string, answer: string, within: Page | Locator = page) => {
    await within.getByRole("button", { name, exact: true }).click();
    await page.getByRole("dialog").getByRole("button", { name: answer }).click();
  };

  await press("Hold", "Cancel");
  await press("Only observe", "Only observe");
  await state.getByText("Observing only").waitFor();
  const wearOfFirstTool = ({ tools }: Machine) => tools.find(({ number }) => number === 1)?.wear;
  const cutting = await daemon.untilMachine("vmc1", (machine) => typeof wearOfFirstTool(machine) === "number");
  assert.equal(cutting.operator_hold, null);

  await press("Hold", "Hold the feed");
  await state.getByText(new RegExp(`^${DEMO_VISITOR} asked for a hold .* stood still after \\d`)).waitFor();
  await press("New tool", "It is new", page.getByRole("row", { name: /^T1 .*Covered/ }));
  await daemon.untilMachine("vmc1", (machine) => wearOfFirstTool(machine) === null);
  await press("Arm", "Arm it");
  await page.getByRole("button", { name: "Restart" }).click();
  await daemon.untilMachine("vmc1", ({ mode, state }) => mode === "armed" && state === "running");

  await until("a hold on vmc2", async () => (await daemon.send("POST", "/api/v1/machines/vmc2/hold")).ok);
  await page.getByText("vmc2 is held.").waitFor();
  await page.getByRole("button", { name: "Restart" }).click();
  await daemon.untilMachine("vmc2", ({ state, operator_hold }) => state === "running" && !operator_hold);

  for (const [query, status] of [
    ["tool=77", 404],
    ["tool=one", 400],
    ["", 400],
  ] as const) {
    assert.equal((await daemon.send("POST", `/api/v1/machines/vmc1/new-tool?${query}`)).status, status);
  }
});

systemTest("a button that makes no sense is refused with the reason", async (scope) => {
  const daemon = await startDemo(scope);
  for (const [path, status, reason] of [
    ["resume", 409, /not stopped/],
    ["faults/flood", 404, /wear, break and clamp/],
    ["faults/wear?machine=lathe9", 404, /no such machine/],
  ] as const) {
    const response = await daemon.send("POST", `/api/v1/demo/${path}`);
    assert.equal(response.status, status);
    assert.match(await response.text(), reason);
  }
});

systemTest("a port that is taken is named, with a way out", async (scope) => {
  const occupant = await new Webhook().start(scope);
  const demo = startCutwatch(scope, ["demo", "--listen", occupant.address]);
  assert.equal(await demo.finished(), 2);
  assert.match(demo.stderr, new RegExp(`${occupant.port}.*another program`));
  assert.match(demo.stderr, /--listen/);
});

systemTest("--write-job writes a job that reads without a warning, and replaces nothing", async (scope) => {
  const folder = join(await scope.folder(), "new folder");
  assert.equal(await startCutwatch(scope, ["demo", "--write-job", folder]).finished(), 0);
  const path = startCutwatch(scope, ["path", join(folder, "cavity.job")]);
  assert.equal(await path.finished(), 0);
  assert.equal(path.stderr, "");

  const edited = join(folder, "finish.nc");
  await writeFile(edited, "(MINE)");
  const again = startCutwatch(scope, ["demo", "--write-job", folder]);
  assert.equal(await again.finished(), 2);
  assert.match(again.stderr, /exists already/);
  assert.equal(await readFile(edited, "utf8"), "(MINE)");
});
