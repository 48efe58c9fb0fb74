// What is wrong with cutwatch itself, or with this page's link to it.
import type { Health } from "../api/types.ts";
import { useShop } from "../state/hooks.ts";
import { moment, sentence } from "../ui/format.ts";
import { Icon } from "../ui/Icon.tsx";
import { Notice } from "../ui/Sign.tsx";

export function LostConnection() {
  const shop = useShop();
  if (shop.link !== "lost") return null;
  const since = shop.lastHeardMs === null ? "" : ` since ${moment(shop.lastHeardMs / 1000)}`;
  return (
    <div class="outage">
      <Notice tone="bad" label={`No connection to cutwatch${since}.`}>
        This page cannot tell whether the machines are running or protected.
      </Notice>
    </div>
  );
}

const MOST_CHANGES_SPELLED_OUT = 3;

function PendingChanges() {
  const waiting = useShop()
    .machines()
    .flatMap(({ name, live }) => (live?.pending_change ? [{ name, change: live.pending_change }] : []));
  if (waiting.length > MOST_CHANGES_SPELLED_OUT) {
    return (
      <Notice tone="quiet" label={`Changes to ${waiting.length} machines are waiting.`}>
        Until its cycle ends, each is watched as before: {waiting.map(({ name }) => name).join(", ")}.
      </Notice>
    );
  }
  return (
    <>
      {waiting.map(({ name, change }) => (
        <Notice key={name} tone="quiet" label={`${name} has not changed yet.`}>
          {change}
        </Notice>
      ))}
    </>
  );
}

type Trouble = Omit<NonNullable<Health["troubles"]>[number], "since">;

/** Those that leave a machine unprotected or a person untold, the gravest first. */
const GRAVE_KINDS = ["loop_stuck", "machine_not_started", "stop_unreachable", "delivery_failed", "store_failed"];

function rank({ kind }: Trouble): number {
  return GRAVE_KINDS.includes(kind) ? GRAVE_KINDS.indexOf(kind) : GRAVE_KINDS.length;
}

function gravestFirst({ troubles = [], notifiers }: Health): Trouble[] {
  const kind = "delivery_failed";
  // A contact's failure shows at once, and becomes a trouble only when it lasts.
  const freshFailures = notifiers.flatMap(({ name, error }) =>
    error === null || troubles.some((trouble) => trouble.kind === kind && trouble.subject === name)
      ? []
      : [{ kind, subject: name, title: `Alarms are not reaching ${name}`, message: error }],
  );
  return [...troubles, ...freshFailures].sort((one, other) => rank(one) - rank(other));
}

const troubleNotice = ({ kind, subject, title, message }: Trouble) => (
  <Notice key={`${kind} ${subject ?? ""}`} tone="warning" label={`${title}.`}>
    {sentence(message)}
  </Notice>
);

const MOST_TROUBLES_SPELLED_OUT = 2;

/** A bad disk raises five, and a power cut one for each machine. They must not push a collision off the screen. */
function Troubles({ troubles }: { troubles: Trouble[] }) {
  if (troubles.length <= MOST_TROUBLES_SPELLED_OUT) return <>{troubles.map(troubleNotice)}</>;
  const others = troubles.slice(1);
  return (
    <>
      {troubles.slice(0, 1).map(troubleNotice)}
      <details class="more-troubles">
        <summary class="notice warning">
          <Icon name="warning" />
          <p>
            <strong>{others.length} more troubles.</strong>{" "}
            <span>{others.map(({ title }) => `${title}.`).join(" ")}</span>
          </p>
        </summary>
        <div class="stack">{others.map(troubleNotice)}</div>
      </details>
    </>
  );
}

export function HealthNotices({ health }: { health: Health }) {
  const { alarmsError } = useShop();
  return (
    <>
      {alarmsError !== null && (
        <Notice tone="warning" label="This page may be missing alarms.">
          {sentence(alarmsError)}
        </Notice>
      )}
      <Troubles troubles={gravestFirst(health)} />
      <PendingChanges />
    </>
  );
}
