// The shop on a television: no menu, nothing to scroll, and text as large as will fit.
import { useEffect } from "preact/hooks";
import { PlantWall } from "../plant/PlantWall.tsx";
import { usePlant } from "../plant/state.ts";
import { useShop } from "../state/hooks.ts";
import { navigate, useRoute } from "../state/route.ts";
import { hourAndMinute } from "../ui/format.ts";
import { LinkButton } from "../ui/kit.ts";
import { pageTitle } from "../ui/Layout.tsx";
import { FittedTiles } from "./FittedTiles.tsx";
import { needsAttention, type Standing, standings } from "./standing.ts";
import { Tally } from "./Tally.tsx";
import { MOST_IN_FULL, MOST_WITH_TRAIL } from "./wall_layout.ts";

/** In a large shop these few get a row of their own, since the rest are too small to read from afar. */
const MOST_SINGLED_OUT = 4;

/** A browser may refuse the whole screen, or lack it. The page then fills its window. */
const ignore = () => undefined;

export function enterWall(): void {
  navigate("#/wall");
  if (document.fullscreenEnabled) document.documentElement.requestFullscreen().catch(ignore);
}

/** Until the returned function is called. Browsers offer this only over HTTPS and on localhost. */
function keepScreenAwake(): () => void {
  let lock: Promise<WakeLockSentinel | undefined> | undefined;
  const take = () => {
    if (!document.hidden && "wakeLock" in navigator) lock = navigator.wakeLock.request("screen").catch(ignore);
  };
  take();
  document.addEventListener("visibilitychange", take);
  return () => {
    document.removeEventListener("visibilitychange", take);
    lock?.then((held) => held?.release()).catch(ignore);
  };
}

function takeOverScreen(): () => void {
  const leaveOnEscape = ({ key }: KeyboardEvent) => key === "Escape" && navigate("#/");
  const letSleep = keepScreenAwake();
  addEventListener("keydown", leaveOnEscape);
  pageTitle.set("Wall screen");
  return () => {
    letSleep();
    removeEventListener("keydown", leaveOnEscape);
    if (document.fullscreenElement) document.exitFullscreen().catch(ignore);
  };
}

function OneCell({ all, isLive }: { all: Standing[]; isLive: boolean }) {
  const isLarge = all.length > MOST_IN_FULL;
  const singledOut = isLarge && isLive ? all.filter(needsAttention).slice(0, MOST_SINGLED_OUT) : [];
  const detail = isLarge ? "brief" : all.length <= MOST_WITH_TRAIL ? "trail" : "full";
  return (
    <>
      {singledOut.length > 0 && <FittedTiles shown={singledOut} detail="full" />}
      <FittedTiles shown={all.slice(singledOut.length)} detail={detail} />
    </>
  );
}

export function WallPage() {
  const shop = useShop();
  const plant = usePlant();
  useEffect(takeOverScreen, []);
  const own = standings(shop.machines(), shop.alarms ?? []);
  const isOnlyHere = useRoute().query.get("only") === "here";
  const cells = isOnlyHere ? [] : (plant?.cells ?? []);
  const isLive = shop.link === "live";
  return (
    <>
      <header class="wall-head">
        <img src="icon.svg" alt="" />
        <h1 class="visually-hidden">Wall screen</h1>
        {isLive && <Tally all={[...own, ...cells.flatMap((cell) => cell.standings)]} />}
        {/* The daemon's time, so that a clock that runs is proof of a live page. */}
        <time>{isLive && shop.time !== null && hourAndMinute(shop.time)}</time>
        {own.length > 0 && !!plant?.cells.length && (
          <LinkButton href={isOnlyHere ? "#/wall" : "#/wall?only=here"} kind="plain">
            {isOnlyHere ? "Whole plant" : "Only this cell"}
          </LinkButton>
        )}
        <LinkButton href="#/" kind="plain" icon="close" label="Leave the wall screen" />
      </header>
      {cells.length > 0 ? (
        <PlantWall ownName={plant?.name ?? ""} own={own} cells={cells} />
      ) : (
        <OneCell all={own} isLive={isLive} />
      )}
    </>
  );
}
