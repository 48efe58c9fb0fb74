// Takes from the daemon what an open dashboard and a Prometheus take, and now and then comes anew.
import assert from "node:assert/strict";
import { once } from "node:events";
import { get, type IncomingMessage } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import type { Daemon } from "../daemon.ts";

const PAUSE_MS = 100;

export class Onlooker {
  readonly counts = { requests: 0, streams: 0, streamedBytes: 0 };
  private isWanted = true;
  private readonly looking: Promise<void>;

  constructor(
    private readonly daemon: Daemon,
    private readonly machine: string,
  ) {
    this.looking = this.look();
    // leave() reports it.
    this.looking.catch(() => undefined);
  }

  leave(): Promise<void> {
    this.isWanted = false;
    return this.looking;
  }

  private async look(): Promise<void> {
    while (this.isWanted) {
      const request = get(`${this.daemon.url}api/v1/events`);
      const [stream] = (await once(request, "response")) as [IncomingMessage];
      assert.equal(stream.statusCode, 200, "the status of the event stream");
      stream.on("data", (bytes: Buffer) => (this.counts.streamedBytes += bytes.length)).on("error", () => undefined);
      this.counts.streams++;
      await this.askAround().finally(() => request.destroy());
    }
  }

  private async askAround(): Promise<void> {
    const machine = `machines/${this.machine}`;
    const routes = ["machines", "alarms", "health", "jobs", "report", "phones"];
    const lately = Date.now() / 1000 - 5;
    routes.push(`${machine}/samples?since=${lately}`, `${machine}/curves?from=${lately}`);
    for (const path of [...routes.map((route) => `/api/v1/${route}`), "/metrics", "/healthz", "/"]) {
      const response = await fetch(new URL(path, this.daemon.url));
      assert.equal(response.status, 200, `the status of ${path}`);
      await response.arrayBuffer();
      this.counts.requests++;
      if (this.isWanted) await sleep(PAUSE_MS);
    }
  }
}
