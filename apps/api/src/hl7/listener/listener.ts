import { once } from 'node:events';
import type { AddressInfo, Server, Socket } from 'node:net';
import { Injectable, Logger } from '@nestjs/common';
import { limits } from '../../platform/limits.js';
import { Settings } from '../../platform/settings.js';
import { messageOf, SetupError } from '../../platform/setup-error.js';
import { Intake } from '../intake.js';
import { Senders } from '../senders.js';
import { Connection } from './connection.js';
import { createMllpServer, peerOf } from './mllp-server.js';

@Injectable()
export class Hl7Listener {
  private readonly logger = new Logger(Hl7Listener.name);
  private readonly server?: Server;
  /** Each with the promise of its end. */
  private readonly connections = new Map<Connection, Promise<unknown>>();

  constructor(
    private readonly settings: Settings,
    private readonly senders: Senders,
    private readonly intake: Intake,
  ) {
    if (settings.env.HL7_PORT !== undefined)
      this.server = createMllpServer(settings, (socket) => this.accept(socket));
  }

  /** Gives the port, or nothing when HL7 is turned off. */
  async listen(): Promise<number | undefined> {
    const { HOST, HL7_PORT = 0 } = this.settings.env;
    if (!this.server) return undefined;
    refuseBeyond(limits.hl7Connections, this.server);
    try {
      await once(this.server.listen(HL7_PORT, HOST), 'listening');
    } catch (error) {
      throw new SetupError(`Cannot listen on HOST ${HOST}, HL7_PORT ${HL7_PORT}: ${messageOf(error)}`);
    }
    this.server.on('error', (error) =>
      this.logger.error('An HL7 connection could not be accepted', { error }),
    );
    const { port } = this.server.address() as AddressInfo;
    this.logger.log('Taking HL7 v2', { hl7Port: port });
    return port;
  }

  /** Answers the messages under way. Senders send the rest again. */
  async close(): Promise<void> {
    this.server?.close();
    for (const connection of this.connections.keys()) connection.close();
    await Promise.all(this.connections.values());
  }

  private accept(socket: Socket): void {
    // Reading reports an error too, but one that comes after the last read must not end the process.
    socket.on('error', () => undefined);
    if (!this.server?.listening) return void socket.destroy();
    const peer = peerOf(socket);
    const senders = this.senders.at(peer);
    const connection = new Connection(socket, {
      answer: (message) => this.intake.answer(message, senders, peer),
      stallMs: this.settings.env.HL7_STALL_SECONDS * 1000,
      isStranger: senders.length === 0,
      hasRoom: () =>
        [...this.connections.keys()].reduce((sum, each) => sum + each.bytesHeld, 0) <= limits.bytesUnderWay,
      onCutOff: (reason) =>
        this.logger.warn(`An HL7 connection was closed: ${reason}`, { address: peer.address }),
    });
    const forget = (): boolean => this.connections.delete(connection);
    this.connections.set(connection, connection.serve().then(forget, forget));
  }
}

/** With `maxConnections`, workers that are all full would pass a connection between them without end. */
function refuseBeyond(most: number, server: Server): void {
  server.on('connection', (socket: Socket) => {
    server.getConnections((_, count) => {
      if (count > most) socket.destroy();
    });
  });
}
