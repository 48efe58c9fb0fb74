// The real binary, and its HTTP API. Tests run from the root of the checkout.
import assert from "node:assert/strict";
import { Accounts, logIn } from "./accounts.ts";
import { Child } from "./child.ts";
import { type Scope, until } from "./scope.ts";

export const OPTIMISED_BINARY = "build/cutwatch";
/** scripts/test points this at a build with sanitizers. */
export const CHECKED_BINARY = process.env.CUTWATCH_SANITIZED ?? OPTIMISED_BINARY;

/** A sanitizer's own exit status of 1 would pass for "a finding". */
export const SANITIZER_OPTIONS = {
  ASAN_OPTIONS: "exitcode=99:verify_asan_link_order=0",
  UBSAN_OPTIONS: "exitcode=99:print_stacktrace=1",
  TSAN_OPTIONS: "exitcode=99:halt_on_error=1:second_deadlock_stack=1",
};

// The fields of docs/api.md that tests look at.
export interface Alarm {
  id: number;
  time: number;
  machine: string;
  kind: string;
  level: string;
  line: number | null;
  tool: number | null;
  message: string;
  position: { x: number; y: number; z: number } | null;
  stop: string;
  stop_confirmed_after: number | null;
  acknowledged: { by: string } | null;
  message_id: string;
  /** In a notice of trouble. */
  subject?: string | null;
}

export interface Machine {
  name: string;
  state: string;
  mode: string;
  pending_change: string | null;
  operator_hold: { by: string; stop: string } | null;
  program: string | null;
  line: number | null;
  tool: number | null;
  load: number | null;
  watching: boolean;
  signals: Record<string, number>;
  control_alarm: string | null;
  protecting: boolean;
  source: { connected: boolean; message: string | null };
  stop: { ready: boolean; holding: boolean; message: string | null } | null;
  job: { state: string; name: string | null };
  tools: { number: number; wear: number | null }[];
}

export interface Trouble {
  kind: string;
  subject: string | null;
  title: string;
  message: string;
}

export interface Health {
  troubles: Trouble[];
  configuration: { reloads: number; refusals: number; waiting: string[] };
  store: { unsaved: number; error: string | null };
  notifiers: { name: string; owed: number; owed_notices: number; error: string | null }[];
}

export function startCutwatch(scope: Scope, args: string[], binary = CHECKED_BINARY, env = {}): Child {
  const child = new Child(scope, binary, args, { ...SANITIZER_OPTIONS, ...env });
  scope.reportOnFailure(() => `--- cutwatch ${args.join(" ")}\n${child.stdout}${child.stderr}`);
  return child;
}

/** The name under which send() and openAsOperator() act. */
export const OPERATOR = "night-shift";
/** Their name under `cutwatch demo`, which needs no login. */
export const DEMO_VISITOR = "visitor";

export class Daemon {
  private wasKilled = false;
  private token: Promise<string> | undefined;
  private login: Promise<string> | undefined;

  private constructor(
    readonly child: Child,
    /** Ends in a slash. */
    readonly url: string,
    /** Undefined for the demo. */
    private readonly accounts: Accounts | undefined,
  ) {}

  /** Runs `cutwatch ARGS` until the scope ends. The test fails unless it then exits cleanly on SIGTERM. */
  static async start(scope: Scope, args: string[], binary = CHECKED_BINARY, env = {}): Promise<Daemon> {
    const child = startCutwatch(scope, args, binary, env);
    const [, url = ""] = await child.printed(/listening on (https?:\/\/\S+\/)/);
    const config = args[0] === "run" ? args.at(-1) : undefined;
    const daemon = new Daemon(child, url, config === undefined ? undefined : new Accounts(scope, config, binary));
    scope.defer(() => daemon.wasKilled || daemon.stop());
    return daemon;
  }

  async stop(): Promise<void> {
    assert.equal(await this.child.end("SIGTERM"), 0, "cutwatch's exit status");
  }

  /** Sends SIGHUP, and tells what became of it. */
  async reload(): Promise<"taken" | "refused"> {
    const logged = this.child.stderr.length;
    this.child.signal("SIGHUP");
    const outcome = /reload: (reloaded|refused;)/;
    const [, word] = await until("the reload", () => outcome.exec(this.child.stderr.slice(logged)));
    return word === "reloaded" ? "taken" : "refused";
  }

  async kill(): Promise<void> {
    this.wasKilled = true;
    await this.child.end("SIGKILL");
  }

  /** What makes a request an operator's. A token is no user, so the page stays open to this computer. */
  async headers(): Promise<Record<string, string>> {
    if (!this.accounts) return {};
    this.token ??= this.accounts.replaceToken(OPERATOR, "operator");
    return { Authorization: `Bearer ${await this.token}` };
  }

  /** An operator's cookie, as NAME=VALUE. From then on, reading needs a login too. Undefined for the demo. */
  async cookie(): Promise<string | undefined> {
    if (!this.accounts) return undefined;
    await this.headers();
    this.login ??= this.accounts.ensureUser(OPERATOR, "operator").then(() => logIn(this.url, OPERATOR));
    return this.login;
  }

  /** A request as an operator. Text and bytes are sent as they are, and any other body as JSON. */
  async send(method: string, path: string, body?: string | Uint8Array | object): Promise<Response> {
    const isRaw = body === undefined || typeof body === "string" || body instanceof Uint8Array;
    const url = new URL(path, this.url);
    // Most tests only read, and are spared the making of a token.
    if (method === "GET" && !this.token) {
      const response = await fetch(url);
      if (response.status !== 401) return response;
    }
    const headers = await this.headers();
    return fetch(url, { method, headers, body: isRaw ? (body as BodyInit) : JSON.stringify(body) });
  }

  async get<T>(path: string): Promise<T> {
    const response = await this.send("GET", path);
    assert.equal(response.status, 200, `status of GET ${path}`);
    return (await response.json()) as T;
  }

  alarms(): Promise<Alarm[]> {
    return this.get("/api/v1/alarms");
  }

  health(): Promise<Health> {
    return this.get("/api/v1/health");
  }

  machine(name: string): Promise<Machine> {
    return this.get(`/api/v1/machines/${encodeURIComponent(name)}`);
  }

  /** That it has judged since it was started. */
  async sampleCount(machine: string): Promise<number> {
    const metrics = await (await this.send("GET", "/metrics")).text();
    return Number(new RegExp(`^cutwatch_samples_total{machine="${machine}"} (.*)`, "m").exec(metrics)?.[1]);
  }

  /** Waits for an alarm that has all the given values. */
  untilAlarm(wanted: Partial<Alarm>): Promise<Alarm> {
    const matches = (alarm: Alarm) =>
      Object.entries(wanted).every(([key, value]) => alarm[key as keyof Alarm] === value);
    return until(`an alarm with ${JSON.stringify(wanted)}`, async () => (await this.alarms()).find(matches));
  }

  async troubles(): Promise<Trouble[]> {
    return (await this.health()).troubles;
  }

  /** `about` is its subject, or a pattern for its message. */
  untilTrouble(kind: string, about: string | RegExp = /./): Promise<Trouble> {
    const matches = (trouble: Trouble) =>
      trouble.kind === kind && (typeof about === "string" ? trouble.subject === about : about.test(trouble.message));
    return until(`the trouble ${kind} ${String(about)}`, async () => (await this.troubles()).find(matches));
  }

  async untilMachine(name: string, holds: (machine: Machine) => unknown): Promise<Machine> {
    let last: Machine | undefined;
    try {
      return await until(
        `${name}: ${String(holds)}`,
        async () => Boolean(holds((last = await this.machine(name)))) && last,
      );
    } catch (cause) {
      throw new Error(`${String(cause)}; last seen: ${JSON.stringify(last)}`, { cause });
    }
  }
}
