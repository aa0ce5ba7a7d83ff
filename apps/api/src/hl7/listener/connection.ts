import type { Socket } from 'node:net';
import { limits } from '../../platform/limits.js';
import { framed, FrameReader } from './framing.js';

export interface ConnectionRules {
  answer(message: Buffer): Promise<Buffer[]>;
  stallMs: number;
  /** A peer that no sender is listed at gets one answer, and no time to idle. */
  isStranger: boolean;
  /** Whether the listener can hold a large unfinished message just now. */
  hasRoom(): boolean;
  onCutOff(reason: string): void;
}

const largeMessageBytes = 64 * 1024;

/** One sender's connection. Nothing more is read until a message is answered, so they are handled in order. */
export class Connection {
  private readonly frames = new FrameReader(limits.hl7MessageBytes);
  private deadline?: NodeJS.Timeout;
  private isAnswering = false;
  private isClosing = false;

  constructor(
    private readonly socket: Socket,
    private readonly rules: ConnectionRules,
  ) {}

  get bytesHeld(): number {
    return this.frames.bytesHeld;
  }

  /** Settles when the connection is over, and throws if the peer broke it off. */
  async serve(): Promise<void> {
    const { frames, rules, socket } = this;
    if (rules.isStranger) this.startDeadline();
    try {
      for await (const chunk of socket as AsyncIterable<Buffer>) {
        for (const message of frames.read(chunk)) {
          await this.answer(message);
          if (this.isClosing || rules.isStranger || socket.destroyed) return;
        }
        if (frames.hasOverflowed) this.cutOff('a message is over 1 MB');
        else if (frames.bytesHeld > largeMessageBytes && !rules.hasRoom())
          this.cutOff('too many large messages are under way');
        else if (frames.isInFrame) this.startDeadline();
      }
    } finally {
      this.stopDeadline();
      socket.destroy();
    }
  }

  /** The message under way is answered first. */
  close(): void {
    this.isClosing = true;
    if (!this.isAnswering) this.socket.destroy();
  }

  private async answer(message: Buffer): Promise<void> {
    this.stopDeadline();
    this.isAnswering = true;
    const answers = await this.rules.answer(message);
    // A peer that never reads its answers has stalled too.
    this.startDeadline();
    for (const answer of answers) await new Promise((sent) => this.socket.write(framed(answer), sent));
    this.stopDeadline();
    this.isAnswering = false;
  }

  /** More bytes do not put it off, so a message cannot trickle in for ever. */
  private startDeadline(): void {
    this.deadline ??= setTimeout(() => this.cutOff('it stalled'), this.rules.stallMs);
  }

  private cutOff(reason: string): void {
    this.rules.onCutOff(reason);
    this.socket.destroy();
  }

  private stopDeadline(): void {
    clearTimeout(this.deadline);
    this.deadline = undefined;
  }
}
