// The receiving end of a webhook.
import { createServer } from "node:http";
import type { Socket } from "node:net";
import { text } from "node:stream/consumers";
import type { Alarm } from "./daemon.ts";
import { Listener } from "./listener.ts";
import { until } from "./scope.ts";

export interface WebhookRequest {
  method: string | undefined;
  path: string | undefined;
  contentType: string | undefined;
  idempotencyKey: unknown;
  alarm: Alarm;
}

/** A status line that never ends. */
function dribble(socket: Socket): void {
  socket.write("HTTP/1.1 200 ");
  const timer = setInterval(() => socket.write("."), 200);
  socket.on("close", () => clearInterval(timer));
}

export class Webhook extends Listener {
  readonly requests: WebhookRequest[] = [];
  /** The answers to the next requests, after which it answers 200. */
  readonly script: (number | "hang" | "dribble")[] = [];

  protected readonly server = createServer((request, response) => {
    void text(request).then((body) => {
      const { method, url: path, headers } = request;
      const { "content-type": contentType, "idempotency-key": idempotencyKey } = headers;
      this.requests.push({ method, path, contentType, idempotencyKey, alarm: JSON.parse(body) as Alarm });
      const answer = this.script.shift() ?? 200;
      if (answer === "dribble") dribble(request.socket);
      else if (answer !== "hang") response.writeHead(answer).end();
    });
  });

  get url(): string {
    return `http://${this.address}/hook/secret-token`;
  }

  untilAlarm(id: number): Promise<WebhookRequest> {
    return until(`alarm ${id} at the webhook`, () => this.requests.find((request) => request.alarm.id === id));
  }
}
