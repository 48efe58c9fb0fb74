// A real mosquitto broker, and its own client as the subscriber.
import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { userInfo } from "node:os";
import { join } from "node:path";
import { Child, findProgram } from "./child.ts";
import { freePort, LOOPBACK } from "./listener.ts";
import { type Scope, until } from "./scope.ts";

export interface Message<T> {
  topic: string;
  qos: number;
  retain: number;
  payload: T;
}

export class Subscriber {
  constructor(private readonly child: Child) {}

  /** All that it has received. */
  get text(): string {
    return this.child.stdout;
  }

  messages<T>(topic: string): Message<T>[] {
    const wholeLines = this.child.stdout.split("\n").slice(0, -1);
    return wholeLines
      .map((line) => JSON.parse(line) as Message<string | null>)
      .filter((message) => message.topic === topic)
      .map((message) => ({ ...message, payload: JSON.parse(message.payload ?? "null") as T }));
  }

  untilMessage<T>(topic: string, holds: (payload: T) => boolean = () => true): Promise<Message<T>> {
    return until(`a message on ${topic}`, () => this.messages<T>(topic).find((message) => holds(message.payload)));
  }
}

export class Broker {
  private child: Child | undefined;
  private subscriberCount = 0;

  private constructor(
    private readonly scope: Scope,
    readonly port: number,
    readonly tlsPort: number,
    private readonly configPath: string,
    private readonly loginArgs: string[],
  ) {}

  /** With a login, the broker admits nobody else. With `tls`, those lines set up a second port. */
  static async start(scope: Scope, login?: { user: string; password: string }, tls?: string[]): Promise<Broker> {
    const folder = await scope.folder();
    const port = await freePort();
    const lines = [`listener ${port} ${LOOPBACK}`, `user ${userInfo().username}`, `allow_anonymous ${!login}`];
    lines.push("log_dest stderr", "log_type information", "log_type error", "log_type subscribe");
    if (login) {
      const passwords = join(folder, "passwords");
      const args = ["-b", "-c", passwords, login.user, login.password];
      await new Child(scope, findProgram("mosquitto_passwd"), args).finished();
      lines.push(`password_file ${passwords}`);
    }
    const tlsPort = tls ? await freePort() : 0;
    if (tls) lines.push(`listener ${tlsPort} ${LOOPBACK}`, ...tls);
    const configPath = join(folder, "mosquitto.conf");
    await writeFile(configPath, lines.join("\n") + "\n");
    const broker = new Broker(scope, port, tlsPort, configPath, login ? ["-u", login.user, "-P", login.password] : []);
    await broker.comeUp();
    return broker;
  }

  get url(): string {
    return `mqtt://${LOOPBACK}:${this.port}`;
  }

  /** The broker remembers nothing from before it went down. */
  async comeUp(): Promise<void> {
    this.child = new Child(this.scope, findProgram("mosquitto"), ["-c", this.configPath]);
    await this.child.printed(/mosquitto version \S+ running/);
  }

  async goDown(): Promise<void> {
    await this.child?.end("SIGKILL");
  }

  /** As any other program on the broker might. Each line of the payload is a message of its own. */
  async publish(topic: string, payload: string): Promise<void> {
    const args = ["-h", LOOPBACK, "-p", String(this.port), "-q", "1", "-t", topic];
    const child = new Child(this.scope, findProgram("mosquitto_pub"), [
      ...args,
      payload.includes("\n") ? "-l" : "-s",
      ...this.loginArgs,
    ]);
    child.answer(payload);
    assert.equal(await child.finished(), 0, child.stderr);
  }

  /** Returns once the broker has the subscription to the topics, which are all of cutwatch's unless given. */
  async subscribe(topics = "cutwatch/#"): Promise<Subscriber> {
    const id = `subscriber-${++this.subscriberCount}`;
    const args = ["-h", LOOPBACK, "-p", String(this.port), "-i", id, "-q", "1", "-t", topics, "-F", "%j"];
    const child = new Child(this.scope, findProgram("mosquitto_sub"), [...args, ...this.loginArgs]);
    await this.child?.printed(new RegExp(`${id} 1 ${topics}`));
    return new Subscriber(child);
  }
}
