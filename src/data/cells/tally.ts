/** How often each item occurs. */
export function tallyOf<T>(items: Iterable<T>): Map<T, number> {
  const counts = new Map<T, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return counts;
}

/** Among equals, the one that comes first. */
export function commonest<T>(items: T[]): T | undefined {
  return [...tallyOf(items)].sort((a, b) => b[1] - a[1])[0]?.[0];
}
