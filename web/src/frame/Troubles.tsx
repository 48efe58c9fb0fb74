// What is wrong with cutwatch itself, or with this page's link to it.
import type { Health } from "../api/types.ts";
import { useShop } from "../state/hooks.ts";
import { moment, sentence } from "../ui/format.ts";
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

export function HealthNotices({ health: { troubles = [], notifiers } }: { health: Health }) {
  const { alarmsError } = useShop();
  // A contact's failure shows at once, and becomes a trouble only when it lasts.
  const isListed = (name: string) =>
    troubles.some(({ kind, subject }) => kind === "delivery_failed" && subject === name);
  return (
    <>
      {alarmsError !== null && (
        <Notice tone="warning" label="This page may be missing alarms.">
          {sentence(alarmsError)}
        </Notice>
      )}
      {troubles.map(({ kind, subject, title, message }) => (
        <Notice key={`${kind} ${subject ?? ""}`} tone="warning" label={`${title}.`}>
          {sentence(message)}
        </Notice>
      ))}
      {notifiers.map(
        ({ name, error }) =>
          error !== null &&
          !isListed(name) && (
            <Notice key={name} tone="warning" label={`Alarms are not reaching ${name}.`}>
              {sentence(error)}
            </Notice>
          ),
      )}
      <PendingChanges />
    </>
  );
}
