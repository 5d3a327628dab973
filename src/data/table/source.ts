// A file's bytes: hashed as stored, and decompressed if they are gzip.
import { createHash } from 'node:crypto';
import { createReadStream, existsSync, readFileSync } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { checkPath } from '../../support/arguments.js';
import { InputError, isInputError, messageOf } from '../../support/errors.js';
import { MOST_STREAMED_BYTES, MOST_WHOLE_BYTES, overLimit } from './limits.js';

const CHUNK_BYTES = 1 << 16;
const GZIP = '\x1f\x8b';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file. Check the path.',
  EISDIR: 'it is a folder. Name a file in it.',
  EACCES: 'permission is denied.',
  Z_BUF_ERROR: 'its compressed data are cut short. Copy or download it again.',
  Z_DATA_ERROR: 'its compressed data are damaged. Copy or download it again.',
};

export interface Source {
  /** What to call the file in messages. */
  name: string;
  /** On the disk, or within its archive. */
  path: string;
  /** The first bytes, to tell the format by. `chunks` yields them too. */
  head: Buffer;
  chunks: AsyncIterable<Buffer>;
  /** SHA-256 in hexadecimal, once `chunks` has ended. */
  hash(): string;
  close(): void;
}

/** Gives the bytes of a file that lies beside another, if there is one. */
export type Companions = (path: string) => Buffer | undefined;

export const onDisk: Companions = (path) => (existsSync(path) ? readFileSync(path) : undefined);

/** The path `-` is standard input. */
export async function openSource(path: string, signal?: AbortSignal): Promise<Source> {
  checkPath(path);
  const name = path === '-' ? 'standard input' : path;
  if (path === '-' && process.stdin.isTTY) {
    throw new InputError('Standard input is a terminal. Pipe a table in, or name a file.');
  }
  const stream =
    path === '-' ? process.stdin : createReadStream(path, { highWaterMark: CHUNK_BYTES });
  const hash = createHash('sha256');
  async function* hashed(): AsyncGenerator<Buffer> {
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      hash.update(chunk);
      yield chunk;
    }
  }
  const { head, chunks } = await unpacked(hashed(), name, signal);
  const close = () => stream.destroy();
  return { name, path, head, chunks, hash: () => hash.copy().digest('hex'), close };
}

/** A file of an archive. */
export async function entrySource(
  archive: Source,
  path: string,
  bytes: Buffer,
  signal?: AbortSignal,
): Promise<Source> {
  function* pieces(): Generator<Buffer> {
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES)
      yield bytes.subarray(at, at + CHUNK_BYTES);
  }
  const name = `${path} in ${archive.name}`;
  const { head, chunks } = await unpacked(Readable.from(pieces()), name, signal);
  return { ...archive, name, path, head, chunks };
}

async function unpacked(stored: AsyncIterable<Buffer>, name: string, signal?: AbortSignal) {
  const bytes = await peek(guarded(stored, name, signal));
  return startsWith(bytes.head, GZIP) ? peek(guarded(gunzip(bytes.chunks), name, signal)) : bytes;
}

export function startsWith(bytes: Buffer, signature: string): boolean {
  return bytes.toString('latin1', 0, signature.length) === signature;
}

export async function readWhole({ name, chunks }: Source): Promise<Buffer> {
  const parts: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > MOST_WHOLE_BYTES) throw tooLargeToHold(name);
    parts.push(chunk);
  }
  return Buffer.concat(parts);
}

export function tooLargeToHold(name: string): InputError {
  return overLimit(name, MOST_WHOLE_BYTES, 'bytes for its format', 'Save a large table as CSV.');
}

function gunzip(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  // A failure destroys the last stream too, so its reader hears of it.
  return pipeline(Readable.from(chunks), createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
}

async function* guarded(chunks: AsyncIterable<Buffer>, name: string, signal?: AbortSignal) {
  let size = 0;
  try {
    for await (const chunk of chunks) {
      signal?.throwIfAborted();
      size += chunk.length;
      if (size > MOST_STREAMED_BYTES) {
        throw overLimit(name, MOST_STREAMED_BYTES, 'bytes', 'Keep only the columns needed.');
      }
      yield chunk;
    }
  } catch (error) {
    if (isInputError(error) || signal?.aborted) throw error;
    const reason = REASONS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
    throw new InputError(`Cannot read ${name}: ${reason}`);
  }
}

async function peek(chunks: AsyncGenerator<Buffer>): Promise<Pick<Source, 'head' | 'chunks'>> {
  let head = Buffer.alloc(0);
  while (head.length < CHUNK_BYTES) {
    const next = await chunks.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* replay(): AsyncGenerator<Buffer> {
    yield head;
    yield* chunks;
  }
  return { head, chunks: replay() };
}
