// The history of alarms.
import { useMemo } from "preact/hooks";
import { causeOf, request, requestBytes } from "../api/client.ts";
import type { Alarm } from "../api/types.ts";
import { OtherAlarmsCard } from "../plant/OtherAlarms.tsx";
import { useOtherCells } from "../plant/state.ts";
import { useConnection } from "../state/hooks.ts";
import { useUnits } from "../state/preferences.ts";
import { navigate, useRoute } from "../state/route.ts";
import { sentence } from "../ui/format.ts";
import { ActionButton, Button, Card, Empty, Failure, LinkButton, Loading, Page, toast } from "../ui/kit.ts";
import { AlarmRows } from "./AlarmRows.tsx";
import { fieldDate } from "./dates.ts";
import { FilterBar } from "./FilterBar.tsx";
import { apiFilters, type Filters, filtersIn, historyLink } from "./filters.ts";
import { useAlarms } from "./useAlarms.ts";
import { counted } from "./words.ts";

const PAGE_SIZE = 50;
const DOWNLOAD_START_MS = 60_000;

/** Fetched rather than linked, so that a refusal can be shown. */
async function exportCsv(filters: Filters, units: string): Promise<void> {
  const now = new Date();
  const query = new URLSearchParams({
    ...apiFilters(filters, now.getTime() / 1000),
    units,
    decimal: (0.5).toLocaleString().includes(",") ? "comma" : "point",
    utc_offset: String(-now.getTimezoneOffset()),
  });
  try {
    const file = new Blob([await requestBytes(`alarms.csv?${query.toString()}`)], { type: "text/csv" });
    const href = URL.createObjectURL(file);
    Object.assign(document.createElement("a"), { href, download: `alarms-${fieldDate(now)}.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_START_MS);
  } catch (error) {
    toast(sentence(causeOf(error)), "bad");
  }
}

function AcknowledgeShown({ alarms, reload }: { alarms: Alarm[]; reload: () => void }) {
  const ids = alarms.filter((alarm) => !alarm.acknowledged).map((alarm) => alarm.id);
  if (ids.length === 0) return null;
  const these = counted(ids.length, "alarm");
  return (
    <ActionButton
      icon="check"
      action={() => request("POST", "alarms/acknowledge", { ids }).then(reload)}
      confirm={{
        title: `Acknowledge ${these}?`,
        text: "This takes in every open alarm in the list below. The phones stop repeating them. No machine is restarted.",
        yes: "Acknowledge",
      }}
      done={`${these} acknowledged.`}
    >
      Acknowledge {ids.length}
    </ActionButton>
  );
}

function NoAlarms({ filters }: { filters: Filters }) {
  const names = Object.keys(filters).join();
  const here = useOtherCells().length > 0 ? " in this cell" : "";
  if (names === "") {
    return (
      <Empty icon="bell" title={`No alarms so far${here}`}>
        A collision, a broken or worn tool and a lost connection are listed here as they happen.
      </Empty>
    );
  }
  if (names === "status" && filters.status === "open") return <Empty icon="check" title={`No alarm is open${here}`} />;
  return (
    <Empty icon="search" title="No alarm matches">
      <a href={historyLink({})}>Clear the filters</a>
    </Empty>
  );
}

export function AlarmsPage() {
  const { query } = useRoute();
  const { live } = useConnection();
  const units = useUnits();
  const { before, ...filters } = filtersIn(query);
  const asked = useMemo(() => apiFilters(filtersIn(query), Date.now() / 1000), [query]);
  const { reply: alarms, error, hasMore, reload } = useAlarms(asked, PAGE_SIZE);
  const turnTo = (first: string) => {
    navigate(historyLink({ ...filters, before: first }));
    scrollTo(0, 0);
  };
  const onlyOpen = query.toString() === "status=open";
  const actions = (
    <>
      <AcknowledgeShown alarms={alarms ?? []} reload={reload} />
      <Button icon="download" onClick={() => void exportCsv(filters, units.name)}>
        Export CSV
      </Button>
    </>
  );
  return (
    <Page title="Alarms" actions={actions}>
      <Card>
        <FilterBar
          filters={filters}
          change={(some) => navigate(historyLink({ ...filters, ...some }), { replace: true })}
        />
      </Card>
      {error && <Failure title="The alarms could not be loaded." cause={error} retry={reload} />}
      {(alarms ?? !error) && (
        <Card>
          {!alarms && <Loading />}
          {alarms && !live && <p class="muted">New alarms cannot reach this page.</p>}
          {live && alarms?.length === 0 && <NoAlarms filters={filtersIn(query)} />}
          {!!alarms?.length && <AlarmRows alarms={alarms} />}
        </Card>
      )}
      {(before ?? hasMore) && (
        <nav class="actions end" aria-label="Pages of alarms">
          {before && <LinkButton href={historyLink(filters)}>Newest</LinkButton>}
          {hasMore && <Button onClick={() => turnTo(String(alarms?.at(-1)?.id))}>Older alarms</Button>}
        </nav>
      )}
      {(onlyOpen || query.toString() === "") && <OtherAlarmsCard onlyOpen={onlyOpen} />}
    </Page>
  );
}
