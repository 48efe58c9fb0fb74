// Loopback servers that a test can take down and bring back on the same port.
import { randomInt } from "node:crypto";
import { once } from "node:events";
import { type AddressInfo, createServer, type Server, type Socket } from "node:net";
import type { Scope } from "./scope.ts";

export const LOOPBACK = "127.0.0.1";

/** Below the range that the kernel hands out, so that no connection takes the port while its server is down. */
export async function freePort(): Promise<number> {
  for (;;) {
    const server = createServer().listen(randomInt(10_000, 32_000), LOOPBACK);
    try {
      await once(server, "listening");
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "EADDRINUSE") continue;
      throw error;
    }
    const { port } = server.address() as AddressInfo;
    await once(server.close(), "close");
    return port;
  }
}

export abstract class Listener {
  port = 0;
  /** All that it has accepted. */
  connectionCount = 0;
  protected readonly sockets = new Set<Socket>();
  protected abstract readonly server: Server;

  async start(scope: Scope): Promise<this> {
    this.server.on("connection", (socket) => {
      this.connectionCount++;
      this.sockets.add(socket.setNoDelay());
      socket.on("close", () => this.sockets.delete(socket));
      socket.on("error", () => socket.destroy());
    });
    this.port = await freePort();
    scope.defer(() => this.goDown());
    await this.comeUp();
    return this;
  }

  get address(): string {
    return `${LOOPBACK}:${this.port}`;
  }

  get isConnected(): boolean {
    return this.sockets.size > 0;
  }

  async comeUp(): Promise<void> {
    await once(this.server.listen(this.port, LOOPBACK), "listening");
  }

  async goDown(): Promise<void> {
    if (!this.server.listening) return;
    const closed = new Promise((resolve) => this.server.close(resolve));
    this.dropConnections();
    await closed;
  }

  dropConnections(): void {
    for (const socket of this.sockets) socket.destroy();
  }
}
