import { extent } from '../../math/statistics.js';

const SMALL_BUCKET = 16;
const TIMES_IN_BUCKET = 4;

/**
 * The indices that sort the times, keeping ties in place. A counting sort into even buckets leaves
 * little to compare, so this takes linear time unless most times crowd into a few buckets.
 */
export function sortingOrder(t: Float64Array): Uint32Array {
  const [first, last] = extent(t);
  const buckets = Math.ceil(t.length / TIMES_IN_BUCKET);
  const scale = (buckets - 1) / (last - first);
  const bucketOf = (time: number) => Math.min(buckets - 1, Math.floor((time - first) * scale) || 0);
  const next = new Uint32Array(buckets + 1);
  for (let i = 0; i < t.length; i++) next[bucketOf(t[i]) + 1]++;
  for (let b = 0; b < buckets; b++) next[b + 1] += next[b];
  const order = new Uint32Array(t.length);
  for (let i = 0; i < t.length; i++) order[next[bucketOf(t[i])]++] = i;
  // Each bucket's next free place is now its end.
  for (let b = 0, start = 0; b < buckets; start = next[b++]) sortRange(t, order, start, next[b]);
  return order;
}

function sortRange(t: Float64Array, order: Uint32Array, start: number, end: number): void {
  for (let k = start + 1; k < end; k++) {
    const index = order[k];
    if (t[order[k - 1]] <= t[index]) continue;
    if (end - start > SMALL_BUCKET) {
      order.subarray(start, end).sort((i, j) => t[i] - t[j] || i - j);
      return;
    }
    let place = k;
    for (; place > start && t[order[place - 1]] > t[index]; place--)
      order[place] = order[place - 1];
    order[place] = index;
  }
}
