// What surrounds every page.
import type { ComponentChildren } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { Health } from "../api/types.ts";
import { DemoPanel } from "../demo/DemoPanel.tsx";
import { OpenStops } from "../plant/OtherAlarms.tsx";
import { PlantNotices } from "../plant/PlantSettings.tsx";
import { followPlant, leavePlant } from "../plant/state.ts";
import { useConnection, usePolled } from "../state/hooks.ts";
import { useRoute } from "../state/route.ts";
import { Contained } from "./Contained.tsx";
import { TabTitle } from "./TabTitle.tsx";
import { TopBar } from "./TopBar.tsx";
import { HealthNotices, LostConnection } from "./Troubles.tsx";

const HEALTH_POLL_MS = 5000;

/** A new page starts at its top, for the eye and for the keyboard, as it would after a load. */
function useFreshStart(address: string) {
  const main = useRef<HTMLElement>(null);
  const shown = useRef(address);
  useEffect(() => {
    if (shown.current === address) return;
    shown.current = address;
    scrollTo(0, 0);
    if (!main.current?.contains(document.activeElement)) main.current?.focus({ preventScroll: true });
  }, [address]);
  return main;
}

/** A wall screen is never reloaded by hand, and an upgraded daemon has another page to serve. */
function useReloadOnUpgrade(version: string | undefined): void {
  const loaded = useRef(version);
  useEffect(() => {
    loaded.current ??= version;
    if (version !== undefined && version !== loaded.current) location.reload();
  }, [version]);
}

export function Frame({ children }: { children: ComponentChildren }) {
  const { live } = useConnection();
  const { page, id } = useRoute();
  const address = `${page}/${id ?? ""}`;
  const main = useFreshStart(address);
  const { reply: health } = usePolled<Health>(live ? "health" : null, HEALTH_POLL_MS);
  useReloadOnUpgrade(health?.version);
  const isInPlant = health?.plant === true;
  useEffect(() => (!isInPlant ? leavePlant() : live ? followPlant() : undefined), [isInPlant, live]);
  const showsShop = ["", "wall"].includes(page);
  return (
    <div class={page === "wall" ? "wall" : undefined}>
      <TabTitle />
      {page !== "wall" && <TopBar />}
      <LostConnection />
      <main ref={main} tabIndex={-1}>
        {live && health && <HealthNotices health={health} />}
        {live && showsShop && <PlantNotices onlyGrave />}
        {showsShop && (
          <Contained>
            <OpenStops />
          </Contained>
        )}
        {health?.demo && ["", "machines"].includes(page) && <DemoPanel live={live} />}
        <Contained key={address}>{children}</Contained>
      </main>
    </div>
  );
}
