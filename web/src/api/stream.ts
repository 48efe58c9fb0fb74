// The daemon's event stream, reopened whenever it fails or falls silent.
import { API_ROOT } from "./client.ts";
import type { Events } from "./types.ts";

export const SILENCE_LIMIT_MS = 5000;
const CATCH_UP_MS = 300;
const RETRY_MS = 1500;
const EVENT_NAMES = ["machine", "machines", "samples", "alarm", "tick"] as const;

interface StreamEvents extends Events {
  /** Nothing is replayed, so this is the moment to fetch what was missed. */
  opened: null;
  lost: null;
}

export class Stream {
  private readonly listeners = new EventTarget();
  private source: EventSource | undefined;
  private hasSpoken = false;
  private timer: ReturnType<typeof setTimeout> | undefined;

  /** Returns the function that ends the subscription. */
  on<Name extends keyof StreamEvents>(name: Name, listener: (data: StreamEvents[Name]) => void): () => void {
    const unwrap = (event: Event) => listener((event as CustomEvent<StreamEvents[Name]>).detail);
    this.listeners.addEventListener(name, unwrap);
    return () => this.listeners.removeEventListener(name, unwrap);
  }

  close(): void {
    clearTimeout(this.timer);
    this.source?.close();
  }

  open(): void {
    this.close();
    this.source = new EventSource(`${API_ROOT}events`);
    this.hasSpoken = false;
    // A browser's own retry gives up for good after an HTTP error, such as a proxy's 502.
    this.source.onerror = () => this.lose();
    for (const name of EVENT_NAMES) {
      this.source.addEventListener(name, (event: MessageEvent<string>) => this.heard(name, JSON.parse(event.data)));
    }
    this.awaitEvent();
  }

  private heard(name: keyof Events, detail: unknown): void {
    // A proxy may open a stream and then pass nothing on, so only an event counts as a connection.
    if (!this.hasSpoken) this.listeners.dispatchEvent(new CustomEvent("opened"));
    this.hasSpoken = true;
    this.awaitEvent();
    this.listeners.dispatchEvent(new CustomEvent(name, { detail }));
  }

  /** A page that was busy may meet this timer before the events that came meanwhile, so those get their turn. */
  private awaitEvent(): void {
    this.after(SILENCE_LIMIT_MS, () => this.after(CATCH_UP_MS, () => this.lose()));
  }

  private lose(): void {
    this.source?.close();
    this.after(RETRY_MS, () => this.open());
    this.listeners.dispatchEvent(new CustomEvent("lost"));
  }

  private after(delayMs: number, action: () => void): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(action, delayMs);
  }
}
