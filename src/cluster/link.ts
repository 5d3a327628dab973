// One TCP connection. A frame is a length of four bytes and that many bytes. Each side first sends
// a random challenge; every later frame ends in a code that only a holder of the secret can make
// for those challenges, that direction and that place in the sequence.
import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import type { Socket } from 'node:net';
import { LARGEST_MESSAGE } from './communicator.js';

export type Side = 'coordinator' | 'member';

const LENGTH_BYTES = 4;
const CHALLENGE_BYTES = 32;
const CODE_BYTES = 32;
/** Until the other side has shown that it knows the secret. */
const LARGEST_GREETING = 1024;
const MILLISECONDS_TO_CLOSE = 1000;

export class Link {
  /** Called when the challenges are exchanged, and `send` may be used. */
  onReady = () => {};
  onMessage: (message: Buffer) => void = () => {};
  onEnd: (reason: string) => void = () => {};
  private readonly challenge = randomBytes(CHALLENGE_BYTES);
  private key?: Buffer;
  private sent = 0;
  private received = 0;
  private chunks: Buffer[] = [];
  private buffered = 0;
  private awaited = LENGTH_BYTES;
  private endReason = 'has ended, or its connection has';

  constructor(
    private readonly socket: Socket,
    private readonly side: Side,
    private readonly secret: string,
  ) {
    socket.setNoDelay(true);
    socket.on('data', (chunk: Buffer) => this.take(chunk));
    // The socket closes after an error, and the reason is the same to the user.
    socket.on('error', () => {});
    socket.on('close', () => this.onEnd(this.endReason));
    this.writeFrame(this.challenge);
  }

  send(message: Uint8Array): void {
    this.writeFrame(message, this.code(this.side, this.sent++, message));
  }

  /** Lets what is queued go out, unless the other side takes none of it. */
  async close(): Promise<void> {
    if (this.socket.destroyed) return;
    const timer = setTimeout(() => this.destroy(), MILLISECONDS_TO_CLOSE);
    await new Promise((resolve) => this.socket.end().once('close', resolve));
    clearTimeout(timer);
  }

  destroy(reason = this.endReason): void {
    this.endReason = reason;
    this.socket.destroy();
  }

  private writeFrame(...parts: Uint8Array[]): void {
    const frame = Buffer.concat([Buffer.alloc(LENGTH_BYTES), ...parts]);
    frame.writeUInt32BE(frame.length - LENGTH_BYTES);
    if (this.socket.writable) this.socket.write(frame);
  }

  private take(chunk: Buffer): void {
    this.chunks.push(chunk);
    this.buffered += chunk.length;
    while (this.buffered >= this.awaited && !this.socket.destroyed) {
      const bytes = this.chunks.length === 1 ? this.chunks[0] : Buffer.concat(this.chunks);
      const length = bytes.readUInt32BE();
      if (length > (this.received === 0 ? LARGEST_GREETING : LARGEST_MESSAGE)) {
        return this.destroy(`sent a frame of ${length} bytes, which is over the limit`);
      }
      const end = LENGTH_BYTES + length;
      const isWhole = bytes.length >= end;
      const rest = isWhole ? bytes.subarray(end) : bytes;
      this.chunks = rest.length > 0 ? [rest] : [];
      this.buffered = rest.length;
      this.awaited = isWhole ? LENGTH_BYTES : end;
      if (isWhole) this.open(bytes.subarray(LENGTH_BYTES, end));
    }
  }

  private open(frame: Buffer): void {
    if (!this.key) return this.agreeKey(frame);
    const message = frame.subarray(0, -CODE_BYTES);
    const sender = this.side === 'member' ? 'coordinator' : 'member';
    const expected = this.code(sender, this.received, message);
    if (frame.length < CODE_BYTES || !timingSafeEqual(frame.subarray(-CODE_BYTES), expected)) {
      return this.destroy('sent a frame that does not match the secret');
    }
    this.received++;
    this.onMessage(message);
  }

  private agreeKey(theirs: Buffer): void {
    if (theirs.length !== CHALLENGE_BYTES) return this.destroy('speaks another protocol');
    const both = this.side === 'member' ? [theirs, this.challenge] : [this.challenge, theirs];
    this.key = createHmac('sha256', this.secret).update(Buffer.concat(both)).digest();
    this.onReady();
  }

  private code(sender: Side, sequence: number, message: Uint8Array): Buffer {
    if (!this.key) throw new Error('The link is not ready.');
    return createHmac('sha256', this.key).update(`${sender} ${sequence}:`).update(message).digest();
  }
}
