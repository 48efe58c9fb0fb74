import { useState } from "preact/hooks";
import { Command } from "../access/Command.tsx";
import { AlarmRows } from "../alarms/AlarmRows.tsx";
import { OwnHeading } from "../plant/CellHeading.tsx";
import { OtherCells } from "../plant/OtherCells.tsx";
import { usePlant } from "../plant/state.ts";
import { useShop } from "../state/hooks.ts";
import type { Shop } from "../state/shop.ts";
import { Button, Card, Empty, LinkButton, Loading, Page } from "../ui/kit.ts";
import { matches, needsAttention, type Standing, standings } from "./standing.ts";
import { Tally } from "./Tally.tsx";
import { Tiles } from "./Tiles.tsx";
import { MOST_IN_FULL, MOST_WITH_TRAIL } from "./wall_layout.ts";
import { enterWall } from "./WallPage.tsx";

const FEWEST_TO_SEARCH = 9;
const ALARMS_SHOWN = 3;

function AllTiles({ shown, shop, isAlone }: { shown: Standing[]; shop: Shop; isAlone: boolean }) {
  if (shown.length <= MOST_IN_FULL) {
    return <Tiles shown={shown} detail={isAlone && shown.length <= MOST_WITH_TRAIL ? "trail" : "full"} />;
  }
  const isInFull = (standing: Standing) => shop.link === "live" && needsAttention(standing);
  return (
    <>
      <Tiles shown={shown.filter(isInFull)} detail="full" />
      <Tiles shown={shown.filter((standing) => !isInFull(standing))} detail="brief" />
    </>
  );
}

function LatestAlarms({ shop: { link, alarms } }: { shop: Shop }) {
  if (link !== "live" || !alarms?.length) return null;
  const all = (
    <LinkButton small href="#/alarms">
      All alarms
    </LinkButton>
  );
  return (
    <Card title="Latest alarms" actions={all}>
      <AlarmRows alarms={alarms.slice(0, ALARMS_SHOWN)} />
    </Card>
  );
}

function NoMachine({ isInPlant }: { isInPlant: boolean }) {
  return (
    <Empty title="No machine is set up yet">
      <ol class="first-steps stack">
        <li>
          On the computer that runs cutwatch, enter this with the address of the machine's control:
          <Command text="cutwatch probe 192.168.1.50" />
        </li>
        <li>
          Add the lines that it prints to the end of the configuration:
          <Command text="sudo nano /etc/cutwatch/cutwatch.conf" />
        </li>
        <li>
          Put that to use, and the machine shows here:
          <Command text="sudo systemctl reload cutwatch" />
        </li>
      </ol>
      <p>
        If you started cutwatch by hand, change the file that you gave it, and start it again.
        {isInPlant && " The machines of other cells on the same broker show here by themselves; none has reported yet."}
      </p>
    </Empty>
  );
}

export function ShopPage() {
  const shop = useShop();
  const [search, setSearch] = useState("");
  const plant = usePlant();
  const cells = plant?.cells ?? [];
  const own = standings(shop.machines(), shop.alarms ?? []);
  const all = [...own, ...cells.flatMap((cell) => cell.standings)];
  const wanted = search.trim().toLowerCase();
  const shown = own.filter((standing) => matches(standing, wanted));
  const hasMatch = all.some((standing) => matches(standing, wanted));
  const actions = (
    <>
      {(all.length >= FEWEST_TO_SEARCH || search) && (
        <input
          type="search"
          aria-label="Find a machine or program"
          placeholder="Machine or program"
          value={search}
          onInput={(event) => setSearch(event.currentTarget.value)}
        />
      )}
      <span class="wall-button">
        <Button icon="expand" onClick={enterWall}>
          Wall screen
        </Button>
      </span>
    </>
  );
  return (
    <Page title="Shop" subtitle={shop.link === "live" && <Tally all={all} />} actions={actions}>
      {cells.length > 0 && shown.length > 0 && <OwnHeading name={plant?.name ?? ""} all={own} />}
      <AllTiles shown={shown} shop={shop} isAlone={cells.length === 0} />
      {shop.link === "connecting" && <Loading>Connecting to cutwatch…</Loading>}
      {shop.link === "live" && all.length === 0 && cells.length === 0 && <NoMachine isInPlant={plant !== null} />}
      {all.length > 0 && !hasMatch && <Empty icon="search" title="No machine or program matches" />}
      {!wanted && <LatestAlarms shop={shop} />}
      <OtherCells cells={cells} wanted={wanted} machineCount={all.length} />
    </Page>
  );
}
