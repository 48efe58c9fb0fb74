// The JSON of docs/api.md.

export interface Machine {
  name: string;
  time: number;
  state: "running" | "hold" | "idle" | "unknown" | "offline";
  mode: "observe" | "armed";
  configured_mode: "observe" | "armed";
  /** What a reload has left for later. */
  pending_change?: string | null;
  program: string | null;
  line: number | null;
  tool: number | null;
  watching: boolean;
  protecting: boolean;
  basis: "simulation" | "annotation" | "reference" | "load_limit" | "none";
  status: string | null;
  progress: number | null;
  seconds_left: number | null;
  wear: number | null;
  minutes_left: number | null;
  tools: Tool[];
  rpm: number | null;
  feed: number | null;
  load: number | null;
  signals: Partial<Record<string, number>>;
  control_alarm: string | null;
  stopped_by: number | null;
  operator_hold: {
    by: string | null;
    time: number;
    stop: "waiting" | "sent" | "confirmed" | "failed";
    stop_confirmed_after: number | null;
  } | null;
  source: { connected: boolean; message: string | null; facts: { name: string; value: string }[] };
  stop: {
    ready: boolean;
    holding: boolean;
    message: string | null;
    fallback: { ready: boolean; message: string | null } | null;
  } | null;
  job: {
    state: "queued" | "simulating" | "ready" | "failed" | "none" | "ambiguous";
    id: string | null;
    name: string | null;
    file: string | null;
    revision: string | null;
    outdated: boolean;
    progress: number | null;
    message: string | null;
  } | null;
}

export interface Tool {
  number: number;
  cutting_seconds: number;
  wear: number | null;
  wear_warn: number;
  wear_stop: number;
  minutes_left: number | null;
  predicted_coverage: number | null;
  measured_coverage: number | null;
  protection: "protected" | "partly protected" | "unprotected";
}

export interface Sample {
  time: number;
  load: number | null;
  friction: number | null;
  actual: number | null;
  predicted: number | null;
  band_low: number | null;
  band_high: number | null;
  line: number | null;
  rpm: number | null;
  feed: number | null;
  signals?: Partial<Record<string, number>>;
}

/** Each array has one entry for each bucket that holds a sample. */
export interface Curves {
  step: number;
  thinned: boolean;
  time: number[];
  interrupted: boolean[];
  line: (number | null)[];
  tool: (number | null)[];
  curves: Record<string, { low: (number | null)[]; high: (number | null)[] }>;
}

export interface Alarm {
  id: number;
  time: number;
  machine: string;
  kind: string;
  level: "warning" | "stop";
  line: number | null;
  tool: number | null;
  message: string;
  position: { x: number | null; y: number | null; z: number | null } | null;
  program: string | null;
  stop: "none" | "observed" | "waiting" | "sent" | "confirmed" | "failed" | "variable";
  stop_confirmed_after: number | null;
  expected_load: number | null;
  actual_load: number | null;
  duration: number | null;
  job_id: string | null;
  job_revision: string | null;
  job_file: string | null;
  progress: number | null;
  control_alarm: string | null;
  acknowledged: { by: string; time: number } | null;
  false_alarm: boolean;
  note: string | null;
  actions: {
    time: number;
    by: string;
    action: "acknowledged" | "marked_false" | "unmarked_false";
    note: string | null;
  }[];
}

/** As much of a machine as a tile needs, which is what another cell tells of its own. */
export interface MachineBrief extends Pick<Machine, BriefMachineField> {
  source: Pick<Machine["source"], "message">;
  stop: { ready: boolean; message: string | null; fallback: { ready: boolean } | null } | null;
  job: Pick<NonNullable<Machine["job"]>, "state" | "progress" | "message"> | null;
  tools: ToolWear[];
}

type BriefMachineField =
  | "name"
  | "time"
  | "state"
  | "mode"
  | "program"
  | "tool"
  | "protecting"
  | "basis"
  | "status"
  | "progress"
  | "seconds_left"
  | "wear"
  | "load"
  | "control_alarm"
  | "stopped_by"
  | "operator_hold";

export type ToolWear = Pick<Tool, "number" | "wear" | "wear_warn" | "wear_stop">;

/** The same for an alarm's row. */
export type AlarmBrief = Pick<
  Alarm,
  | "id"
  | "time"
  | "machine"
  | "kind"
  | "level"
  | "message"
  | "program"
  | "stop"
  | "stop_confirmed_after"
  | "acknowledged"
  | "false_alarm"
  | "note"
>;

export interface Health {
  version: string;
  demo: boolean;
  plant?: boolean;
  troubles?: { kind: string; subject: string | null; title: string; message: string; since: number }[];
  store: { unsaved: number; error: string | null };
  archive?: { bytes: number; limit_bytes: number; error: string | null };
  notifiers: { name: string; owed: number; error: string | null }[];
}

export interface Session {
  user: string | null;
  /** Null where a login is needed even to look. */
  role: "viewer" | "operator" | null;
  logged_in: boolean;
  /** Whether a password would be safe on its way. */
  private: boolean;
  /** While there is no user, the command that adds one. */
  setup_command: string | null;
}

/** The server-sent events, by name. */
export interface Events {
  machine: Machine;
  /** The names of all machines, after a reload. */
  machines: string[];
  samples: { machine: string; samples: Sample[] };
  alarm: Alarm;
  /** Only from a daemon that has no machine. */
  tick: { time: number };
}
