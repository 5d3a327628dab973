/** The same data with its columns in shared memory. Workers would otherwise each get a copy. */
export function inSharedMemory<Data>(data: Data): Data {
  return share(data) as Data;
}

function share(value: unknown): unknown {
  if (value instanceof Float64Array || value instanceof Uint32Array) {
    if (value.buffer instanceof SharedArrayBuffer) return value;
    const buffer = new SharedArrayBuffer(value.byteLength);
    const copy = value instanceof Float64Array ? new Float64Array(buffer) : new Uint32Array(buffer);
    copy.set(value);
    return copy;
  }
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(share);
  return Object.fromEntries(Object.entries(value).map(([key, own]) => [key, share(own)]));
}
