// The machine's SHDR adapter. It sends what has changed, under the machine's own time stamps, as fast as it is taken.
import { createServer, type Socket } from "node:net";
import { setImmediate as letOthersRun, setTimeout as sleep } from "node:timers/promises";
import { Listener } from "../listener.ts";
import { until } from "../scope.ts";
import type { Machine } from "./machine.ts";

const BATCH_BYTES = 32 * 1024;
const KEYS = "execution program line Tool_number Xabs Yabs Zabs Fact Srpm Fovr S1ovr Stemp".split(" ");

export class SoakAdapter extends Listener {
  /** It answers no PING. */
  isHung = false;
  private batch = "";
  private sent: (string | number)[] = [];
  private second = { unixS: NaN, text: "" };

  protected readonly server = createServer((socket) => {
    this.sent = [];
    socket.on("data", () => !this.isHung && socket.writable && socket.write("* PONG 10000\n"));
  });

  get url(): string {
    return `shdr://${this.address}`;
  }

  get hasFullBatch(): boolean {
    return this.batch.length >= BATCH_BYTES;
  }

  report(unixMs: number, machine: Machine, hasLoad: boolean): void {
    const [x, y, z] = machine.reportedPosition;
    const microns = (mm: number) => Math.round(mm * 1000) / 1000;
    const values = [machine.execution, machine.program, machine.line, machine.tool?.number ?? 0];
    values.push(microns(x), microns(y), microns(z), microns(machine.feedMmMin / 60), Math.round(machine.rpm));
    values.push(Math.round(100 * machine.feedOverride), Math.round(100 * machine.spindleOverride));
    values.push(Math.round(20 + 18 * machine.warmth));
    let line = this.timestamp(unixMs) + (this.sent.length === 0 ? "|avail|AVAILABLE" : "");
    for (let i = 0; i < KEYS.length; i++) if (values[i] !== this.sent[i]) line += `|${KEYS[i]}|${values[i]}`;
    this.batch += `${line}|Sload|${hasLoad ? machine.meterPct : "UNAVAILABLE"}\n`;
    this.sent = values;
  }

  /** As an adapter does that has lost the control. */
  reportUnavailable(unixMs: number): void {
    const pairs = ["avail", ...KEYS, "Sload"].map((key) => `|${key}|UNAVAILABLE`);
    this.batch += `${this.timestamp(unixMs)}${pairs.join("")}\n`;
    this.sent = [];
  }

  /** Waits while the daemon is behind, so that no sample is lost to the haste. */
  async flush(): Promise<void> {
    const [socket] = this.sockets;
    const { batch } = this;
    this.batch = "";
    if (!socket) throw new Error("the daemon hung up on a sound adapter");
    await new Promise<void>((resolve, reject) => socket.write(batch, (error) => (error ? reject(error) : resolve())));
    await letOthersRun();
  }

  untilConnected(other?: Socket): Promise<Socket> {
    return until("the daemon to connect", () => this.sockets.size === 1 && [...this.sockets].find((s) => s !== other));
  }

  /** Returns when the daemon has connected again. */
  async closeConnection(): Promise<void> {
    const socket = await this.untilConnected();
    await this.untilConnected(socket.end());
  }

  /** Returns when the daemon has given up on the connection, and has heard nothing on the next for a second. */
  async hang(): Promise<void> {
    this.isHung = true;
    await this.untilConnected(await this.untilConnected());
    await sleep(1000);
    this.isHung = false;
  }

  private timestamp(unixMs: number): string {
    const unixS = Math.floor(unixMs / 1000);
    if (unixS !== this.second.unixS) this.second = { unixS, text: new Date(unixMs).toISOString().slice(0, -4) };
    return `${this.second.text}${String(1000 + (unixMs % 1000)).slice(1)}Z`;
  }
}
