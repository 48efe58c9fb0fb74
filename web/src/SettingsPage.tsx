import { AccessSettings } from "./access/AccessSettings.tsx";
import { API_ROOT } from "./api/client.ts";
import type { Health } from "./api/types.ts";
import { PhoneSettings } from "./phones/PhoneSettings.tsx";
import { PlantSettings } from "./plant/PlantSettings.tsx";
import { usePolled } from "./state/hooks.ts";
import { themeChoice, unitChoice } from "./state/preferences.ts";
import { useStore } from "./state/store.ts";
import { Card, Choice, Facts, Page } from "./ui/kit.ts";

const UNITS = [
  { value: "mm", label: "Millimetres" },
  { value: "inch", label: "Inches" },
] as const;

const THEMES = [
  { value: "auto", label: "Automatic" },
  { value: "light", label: "Light" },
  { value: "dark", label: "Dark" },
] as const;

function About() {
  const { reply: health } = usePolled<Health>("health", null);
  return (
    <p class="muted">
      cutwatch {health?.version} is a process monitor, not a safety function. It never starts a machine.{" "}
      <a href={`${API_ROOT}openapi.json`}>Description of the API</a>
    </p>
  );
}

export function SettingsPage() {
  const units = (
    <Choice label="Units" options={UNITS} value={useStore(unitChoice)} onChange={(chosen) => unitChoice.set(chosen)} />
  );
  const theme = (
    <Choice
      label="Theme"
      options={THEMES}
      value={useStore(themeChoice)}
      onChange={(chosen) => themeChoice.set(chosen)}
    />
  );
  return (
    <Page title="Settings">
      <Card title="This screen" class="preferences">
        <Facts
          facts={[
            { name: "Units", value: units },
            { name: "Theme", value: theme },
          ]}
        />
        <p class="muted">These are kept in this browser, and change nothing for anyone else.</p>
      </Card>
      <PhoneSettings />
      <PlantSettings />
      <AccessSettings />
      <About />
    </Page>
  );
}
