// A minimal Debian, booted with its own systemd in a container that shares this process's loopback.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { Child, findProgram } from "../system/harness/child.ts";
import { type Scope, until } from "../system/harness/scope.ts";

async function childrenOf(pid: number): Promise<string[]> {
  return (await readFile(`/proc/${pid}/task/${pid}/children`, "utf8")).split(" ").filter(Boolean);
}

/** The process's ids, from this namespace inwards. */
async function idsOf(pid: string): Promise<string[]> {
  const status = await readFile(`/proc/${pid}/status`, "utf8").catch(() => "");
  return /^NSpid:\t(.*)$/m.exec(status)?.[1]?.split("\t") ?? [];
}

export class Box {
  private constructor(
    private readonly scope: Scope,
    private readonly init: string,
  ) {}

  static async boot(scope: Scope, root: string): Promise<Box> {
    const options = ["--directory", root, "--boot", "--register=no", "--console=pipe", "--link-journal=no"];
    if (!existsSync("/run/systemd/system")) options.push("--keep-unit");
    const container = new Child(scope, findProgram("systemd-nspawn"), options);
    scope.defer(() => container.end("SIGTERM"));
    const init = await until("the container's systemd", async () => {
      assert.equal(container.exit, undefined, container.stderr);
      for (const pid of await childrenOf(container.pid))
        if ((await readFile(`/proc/${pid}/comm`, "utf8").catch(() => "")) === "systemd\n") return pid;
      return false;
    });
    const box = new Box(scope, init);
    await until("the boot", async () =>
      /running|degraded/.test((await box.attempt("systemctl is-system-running")).said),
    );
    return box;
  }

  /** As root. */
  start(script: string): Child {
    const shell = [
      "env",
      "-i",
      "PATH=/usr/sbin:/usr/bin",
      "DEBIAN_FRONTEND=noninteractive",
      "timeout",
      "600",
      "bash",
      "-ec",
    ];
    return new Child(this.scope, findProgram("nsenter"), ["--all", "--target", this.init, ...shell, script]);
  }

  async attempt(script: string, input = ""): Promise<{ status: number | string; said: string }> {
    const child = this.start(script);
    child.answer(input);
    // Installing can outlast the patience of until(), so `timeout` is the limit here.
    while (child.exit === undefined) await sleep(20);
    return { status: child.exit, said: (child.stdout + child.stderr).trim() };
  }

  /** Fails unless the script succeeds. */
  async run(script: string, input = ""): Promise<string> {
    const { status, said } = await this.attempt(script, input);
    assert.equal(status, 0, `${script}\n${said}`);
    return said;
  }

  property(name: string): Promise<string> {
    return this.run(`systemctl show --property ${name} --value cutwatch`);
  }

  async untilStatus(pattern: RegExp): Promise<void> {
    await until(`the status ${String(pattern)}`, async () => pattern.test(await this.property("StatusText")));
  }

  journal(): Promise<string> {
    return this.run("journalctl --unit cutwatch --output cat");
  }

  /** As this process sees it. */
  async daemonPid(): Promise<number> {
    const inside = await this.property("MainPID");
    for (const pid of await childrenOf(Number(this.init))) if ((await idsOf(pid)).at(-1) === inside) return Number(pid);
    throw new Error("the service is not running");
  }
}
