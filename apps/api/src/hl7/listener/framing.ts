// MLLP: a message stands between the byte 0B and the bytes 1C 0D.
const start = '\x0b';
const end = '\x1c\r';

export const framed = (message: Buffer): Buffer =>
  Buffer.concat([Buffer.from(start), message, Buffer.from(end)]);

/** Finds the messages in a stream that may be cut anywhere. What stands between two frames is dropped. */
export class FrameReader {
  /** Set for good once a message has been too long. Nothing after it is read. */
  hasOverflowed = false;
  /** The frame so far, a character for each byte. Undefined between frames. */
  private partial?: string;
  /** A last byte that may be the first half of a frame's end. */
  private undecided = '';

  constructor(private readonly mostBytes: number) {}

  get isInFrame(): boolean {
    return this.partial !== undefined;
  }

  get bytesHeld(): number {
    return this.partial?.length ?? 0;
  }

  /** Gives the messages that this chunk completes. */
  read(chunk: Buffer): Buffer[] {
    const text = this.undecided + chunk.toString('latin1');
    this.undecided = text.endsWith(end.charAt(0)) ? end.charAt(0) : '';
    const messages: Buffer[] = [];
    for (const [index, piece] of text
      .slice(0, text.length - this.undecided.length)
      .split(start)
      .entries()) {
      // A new start gives up a frame that never ended.
      if (index > 0) this.partial = '';
      if (this.partial === undefined || this.hasOverflowed) continue;
      const endsAt = piece.indexOf(end);
      this.partial += endsAt < 0 ? piece : piece.slice(0, endsAt);
      this.hasOverflowed = this.partial.length > this.mostBytes;
      if (endsAt < 0 || this.hasOverflowed) continue;
      messages.push(Buffer.from(this.partial, 'latin1'));
      this.partial = undefined;
    }
    return messages;
  }
}
