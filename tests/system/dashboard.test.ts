// What the page makes of the API's reports. demo.test.ts runs it against the real daemon.
import assert from "node:assert/strict";
import type { Page } from "playwright-core";
import type { Machine } from "../../web/src/api/types.ts";
import { openPage } from "./harness/browser.ts";
import { systemTest, until } from "./harness/scope.ts";
import { NOT_SCRIPTED, ScriptedApi } from "./harness/scripted_api.ts";
import { collision, protectedMachine } from "./harness/scripted_shop.ts";

const PHONE = { viewport: { width: 360, height: 740 } };
const TELEVISION = { viewport: { width: 1920, height: 1080 } };

const exactly = { exact: true };
const acknowledged = { by: "night-shift", time: collision.time + 60 };
const tile = (page: Page, name: string) => page.locator("a.tile").filter({ has: page.getByText(name, exactly) });
const tileNames = (page: Page) => page.locator(".tile-name").allInnerTexts();
const shopOf = (count: number) => Array.from({ length: count }, (_, n) => ({ ...protectedMachine, name: `vmc${n}` }));

systemTest("a machine is called protected only while every link to its stop holds; trouble is first", async (scope) => {
  const held = { by: "owner", time: collision.time, stop_confirmed_after: null };
  const cases: [name: string, label: string, change: Partial<Machine>][] = [
    ["sound", "Protected", { status: "watching for collisions only" }],
    ["observed", "Observing only", { mode: "observe" }],
    ["light", "Not protected now", { protecting: false }],
    ["idle", "Not cutting", { state: "idle" }],
    ["off", "Not protected", { state: "offline", source: { connected: false, message: "no route", facts: [] } }],
    ["tapping", "Hold is waiting", { operator_hold: { ...held, stop: "waiting" } }],
    ["miswired", "Last stop failed", {}],
    ["cut-off", "Cannot stop it", { stop: { ready: false, holding: false, message: "refused", fallback: null } }],
    ["crashed", "Collision", { state: "hold", stopped_by: collision.id }],
    ["broken", "Not stopped", { mode: "observe" }],
  ];
  const breakage = { ...collision, id: 8, machine: "broken", kind: "breakage", stop: "observed" } as const;
  const api = await new ScriptedApi().start(scope);
  api.alarms = [
    breakage,
    { ...collision, machine: "crashed" },
    { ...collision, id: 6, machine: "miswired", stop: "failed", acknowledged },
  ];
  api.machines = cases.map(([name, , change]) => ({ ...protectedMachine, ...change, name }));
  api.health.notifiers = [{ name: "night-shift", owed: 1, error: "HTTP 500" }];
  const startMs = Date.now();
  const page = await openPage(scope, api.url, {}, NOT_SCRIPTED);
  // A first report that came while the clock was being replaced would be dated by neither.
  await tile(page, "light").getByText("Not protected now").waitFor();
  await page.clock.setFixedTime(startMs);

  for (const [name, label] of cases) await tile(page, name).getByText(label, exactly).waitFor();
  const order = "miswired cut-off crashed broken tapping off sound observed light idle";
  assert.deepEqual(await tileNames(page), order.split(" "));
  assert.match(await tile(page, "sound").innerText(), /Running.*Armed.*collisions only.*O1001.*T1.*31 %.*7 min.*4 %/s);
  await page.getByText("Alarms are not reaching night-shift. HTTP 500").waitFor();
  await until("the tab's title", async () => (await page.title()) === "(5) Shop · cutwatch");
  assert.equal(await page.getByRole("region", { name: "Demo" }).count(), 0);

  await page.getByRole("link", { name: "Alarms 2 not acknowledged" }).waitFor();
  api.send("alarm", { ...breakage, acknowledged });
  await tile(page, "broken").getByText("Observing only").waitFor();
  await page.getByRole("link", { name: "Alarms 1 not acknowledged" }).waitFor();

  await page.clock.setFixedTime(startMs + 3600_000);
  await until("a lasting gap to move up", async () => (await tileNames(page))[3] === "light");

  const trouble = (kind: string, n: number) => ({
    kind,
    subject: `vmc${n}`,
    title: kind,
    message: `cause ${n}`,
    since: 0,
  });
  api.health.troubles = [...[1, 2, 3].map((n) => trouble("went_unwatched", n)), trouble("stop_unreachable", 4)];
  await page.getByText("Cause 4").waitFor();
  assert.equal(await page.getByText("Cause 1").isVisible(), false);
  await page.getByText("4 more troubles.").click();
  await page.getByText("Cause 1").waitFor();

  await page.getByRole("searchbox").fill("CUT-");
  await page.keyboard.press("Tab");
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await page.getByRole("region", { name: "State" }).getByText("Refused").waitFor();
});

systemTest("old data never looks live, and what was missed is fetched", async (scope) => {
  const api = await new ScriptedApi().start(scope);
  const other = { ...protectedMachine, name: "vmc2", program: "O2002" };
  api.machines = [protectedMachine, other];
  const page = await openPage(scope, api.url);
  await page.getByText("O1001").waitFor();

  api.machines = [other];
  await tile(page, "vmc1").getByText("Protection unknown").waitFor();
  assert.doesNotMatch(await tile(page, "vmc1").innerText(), /O1001|%|Running|Armed/);
  await tile(page, "vmc2").getByText("Protected", exactly).waitFor();

  // The connection stays open and says nothing, as when a cable is pulled.
  api.machines = [];
  await page.getByRole("alert").getByText("No connection to cutwatch since").waitFor();
  await until("the tab's title", async () => (await page.title()).startsWith("No connection"));
  await tile(page, "vmc2").getByText("Protection unknown").waitFor();
  assert.doesNotMatch(await page.innerText("main"), /running|protected|O2002/i);

  api.alarms = [collision];
  api.machines = [protectedMachine];
  await tile(page, "vmc1").getByText(collision.message).waitFor();
  await page.getByRole("alert").waitFor({ state: "detached" });
  await tile(page, "vmc2").waitFor({ state: "detached" });
});

systemTest("the wall screen shows every tile whole, however many there are", async (scope) => {
  const api = await new ScriptedApi().start(scope);
  api.alarms = [{ ...collision, machine: "vmc0" }];
  const page = await openPage(scope, `${api.url}#/wall`, TELEVISION);
  // A name must be 25 mm high to be read from five metres, which is 40 px on a 55-inch screen.
  const smallestNamePx = 40;
  for (const count of [1, 3, 12, 100]) {
    api.machines = shopOf(count);
    await until(`${count} tiles that fit`, () =>
      page.$$eval(
        ".tile",
        (tiles, wanted) =>
          tiles.length === wanted &&
          tiles.every((one) => {
            const box = one.getBoundingClientRect();
            const last = [...one.querySelectorAll(".meter")].pop()?.getBoundingClientRect();
            return box.right <= innerWidth && box.bottom <= innerHeight && last && last.bottom < box.bottom;
          }),
        count,
      ),
    );
    const troubledName = tile(page, "vmc0").getByText("vmc0");
    const namePx = () => troubledName.evaluate((name) => parseFloat(getComputedStyle(name).fontSize));
    await until(`a large name among ${count}`, async () => (await namePx()) >= smallestNamePx);
  }
  await page.keyboard.press("Escape");
  await page.getByRole("heading", { name: "Shop" }).waitFor();
});

systemTest("users' text stays text, and a long one does not widen a phone's page", async (scope) => {
  const markup = `<b id="markup">50%#/?&${"x".repeat(200)}</b>`;
  const api = await new ScriptedApi().start(scope);
  const texts = { name: markup, program: markup, status: markup, control_alarm: markup };
  api.machines = [protectedMachine, { ...protectedMachine, ...texts, protecting: false }];
  api.alarms = [{ ...collision, machine: markup, program: markup, message: markup }];
  const page = await openPage(scope, api.url, PHONE, NOT_SCRIPTED);
  const assertHarmless = async () => {
    assert.equal(await page.locator("#markup").count(), 0);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), PHONE.viewport.width);
  };

  await tile(page, markup).waitFor();
  await assertHarmless();
  await tile(page, markup).click();
  await page.getByRole("heading", { name: markup }).waitFor();
  await page.getByRole("region", { name: "State" }).getByText(markup, exactly).waitFor();
  await assertHarmless();
});

systemTest(
  "a machine's page shows its tools and its control, in the units and theme that were chosen",
  async (scope) => {
    const api = await new ScriptedApi().start(scope);
    const limits = { cutting_seconds: 60, wear_warn: 0.2, wear_stop: 0.45, protection: "protected" } as const;
    api.machines = [
      {
        ...protectedMachine,
        feed: 254,
        tools: [{ ...limits, number: 1, wear: 0.3, minutes_left: 95, predicted_coverage: 1, measured_coverage: 1 }],
        signals: { feed_override: 0, tool_length: 101.6 },
        control_alarm: "<b>SV0411</b> excess error",
        source: { connected: true, message: null, facts: [{ name: "g54", value: "100 50 -200" }] },
        stop: { ready: true, holding: false, message: null, fallback: { ready: false, message: "no route" } },
      },
    ];
    const page = await openPage(scope, `${api.url}#/machines/vmc1`, {}, NOT_SCRIPTED);
    for (const text of ["101.600 mm", "<b>SV0411</b> excess error", "No route"]) await page.getByText(text).waitFor();
    await page.getByRole("row", { name: /^T1 In use 30 % limit 45 % About 1 h 35 min of cutting left/ }).waitFor();
    assert.match(await page.innerText("main"), /Feed override\s+0 %/);
    await page.getByText("About the control").click();
    await page.getByText("100 50 -200").waitFor();

    await page.getByRole("link", { name: "Settings" }).click();
    await page.getByRole("radio", { name: "Inches" }).check();
    await page.getByRole("radio", { name: "Dark" }).check();
    await page.goBack();
    await page.reload();
    await page.getByText("4.0000 in").waitFor();
    await page.getByRole("region", { name: "State" }).getByText("10.0 in/min").waitFor();
    assert.equal(await page.evaluate(() => getComputedStyle(document.documentElement).colorScheme), "dark");

    await page.goto(`${api.url}#/machines/vmc9`);
    await page.getByText("There is no machine of this name").waitFor();
  },
);
