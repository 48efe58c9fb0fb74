// Numbers and times as the page shows them. An unknown value is a dash, never a zero.

export const UNKNOWN = "–";
export type Known = number | null | undefined;

export function show(value: Known, format: (value: number) => string): string {
  return value === null || value === undefined ? UNKNOWN : format(value);
}

export const whole = (value: Known) => show(value, (known) => String(Math.round(known)));
export const percent = (value: Known) => show(value, (known) => `${Math.round(known)} %`);
export const share = (value: Known) => show(value, (known) => percent(known * 100));
export const toolName = (tool: Known) => show(tool, (known) => `T${known}`);

export function duration(seconds: number): string {
  if (seconds < 59.5) return `${Math.round(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

const timeOfDay = new Intl.DateTimeFormat(undefined, { timeStyle: "medium" });
const shortTime = new Intl.DateTimeFormat(undefined, { timeStyle: "short" });
const dayAndTime = new Intl.DateTimeFormat(undefined, {
  month: "short",
  day: "numeric",
  hour: "numeric",
  minute: "2-digit",
  second: "2-digit",
});
const dateAndTime = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "medium" });

export function hourAndMinute(unixSeconds: number): string {
  return shortTime.format(unixSeconds * 1000);
}

export function clockTime(unixSeconds: number): string {
  return timeOfDay.format(unixSeconds * 1000);
}

/** With the date unless that is today, and the year unless it is this one. */
export function moment(unixSeconds: number): string {
  const date = new Date(unixSeconds * 1000);
  const now = new Date();
  if (date.toDateString() === now.toDateString()) return timeOfDay.format(date);
  return (date.getFullYear() === now.getFullYear() ? dayAndTime : dateAndTime).format(date);
}

/** The daemon's messages begin in lower case, as parts of a log line. */
export function sentence(text: string): string {
  return text.replace(/^(?!cutwatch)[a-z](?=[a-z]*(\s|$))/, (letter) => letter.toUpperCase());
}
