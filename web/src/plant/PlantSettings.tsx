// Who is in the plant, what is amiss there, and the removing of a cell that is gone for good.
import { request } from "../api/client.ts";
import { counted } from "../alarms/words.ts";
import { sentence } from "../ui/format.ts";
import { ActionButton, Card, Notice, Sign } from "../ui/kit.ts";
import { type CellView, usePlant } from "./state.ts";
import { cellCondition } from "./words.ts";

/** With these a dashboard lacks a cell. The others are for whoever sets the plant up. */
const GRAVE_WARNINGS = ["twin", "not_passed_on", "too_many_cells", "flood"];

export function PlantNotices({ onlyGrave }: { onlyGrave: boolean }) {
  const warnings = usePlant()?.warnings ?? [];
  return (
    <>
      {warnings.map(({ kind, message }) => {
        const isGrave = GRAVE_WARNINGS.includes(kind);
        const label = isGrave ? "The plant is not shown in full." : "Check the plant’s set-up.";
        return (
          (isGrave || !onlyGrave) && (
            <Notice key={kind} tone="warning" label={label}>
              {sentence(message)}.
            </Notice>
          )
        );
      })}
    </>
  );
}

function Member({ cell }: { cell: CellView }) {
  return (
    <li>
      <strong>{cell.label}</strong>
      <span class="muted">{counted(cell.machines.length, "machine")}</span>
      <Sign {...cellCondition(cell)} />
      {["offline", "silent"].includes(cell.state) && (
        <ActionButton
          small
          label={`Remove ${cell.label}`}
          action={() => request("DELETE", `plant/cells/${cell.id}`)}
          confirm={{
            title: `Remove ${cell.label} from the plant?`,
            text: "Its machines and alarms go from every dashboard. If it reports again, it comes back by itself.",
            yes: "Remove",
          }}
          done={`${cell.label} is removed.`}
        >
          Remove
        </ActionButton>
      )}
    </li>
  );
}

export function PlantSettings() {
  const plant = usePlant();
  if (!plant) return null;
  return (
    <Card title="Plant">
      <p class="muted">
        This cutwatch is called <strong>{plant.name}</strong>. Every other one on the same MQTT broker shows here by
        itself{plant.cells.length === 0 && "; none has so far"}.
      </p>
      {plant.error && (
        <Notice tone="warning" label="There is no contact with the broker.">
          {plant.error}
        </Notice>
      )}
      <PlantNotices onlyGrave={false} />
      <ul class="plant-members">
        {plant.cells.map((cell) => (
          <Member key={cell.id} cell={cell} />
        ))}
      </ul>
    </Card>
  );
}
