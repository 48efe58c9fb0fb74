// The page's own addresses. They live in the fragment, so the daemon serves one file for all of them.

export function machineLink(name: string): string {
  return `#/machines/${encodeURIComponent(name)}`;
}

export function jobLink(id: string): string {
  return `#/jobs/${encodeURIComponent(id)}`;
}

export function alarmLink(id: number): string {
  return `#/alarms/${id}`;
}

/** One of those on another cell's dashboard. Undefined where that cell gives no address. */
export function linkAt(dashboard: string | null, link: string): string | undefined {
  return dashboard === null ? undefined : `${dashboard}/${link}`;
}
