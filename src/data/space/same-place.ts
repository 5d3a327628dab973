/** For each point, the first with the same coordinates. A Map would be slow at this size. */
export function firstAtPlace(x: Float64Array, y: Float64Array): Uint32Array {
  const bits = Math.ceil(Math.log2(2 * x.length));
  const table = new Int32Array(2 ** bits).fill(-1);
  const firsts = new Uint32Array(x.length);
  for (let i = 0; i < x.length; i++) {
    let slot = hashOfPlace(x[i], y[i]) >>> (32 - bits);
    while (table[slot] >= 0 && (x[table[slot]] !== x[i] || y[table[slot]] !== y[i])) {
      slot = (slot + 1) % table.length;
    }
    if (table[slot] < 0) table[slot] = i;
    firsts[i] = table[slot];
  }
  return firsts;
}

const place = new Float64Array(2);
const placeWords = new Uint32Array(place.buffer);

function hashOfPlace(x: number, y: number): number {
  // Adding zero turns −0 into 0.
  place[0] = x + 0;
  place[1] = y + 0;
  let hash = 0;
  for (const word of placeWords) hash = Math.imul(hash ^ (hash >>> 15) ^ word, 0x9e3779b1);
  return hash;
}
