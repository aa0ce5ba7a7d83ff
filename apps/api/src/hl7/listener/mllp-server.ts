import { readFileSync } from 'node:fs';
import net from 'node:net';
import tls from 'node:tls';
import { isLoopback } from '../../platform/loopback.js';
import type { Settings } from '../../platform/settings.js';
import { messageOf, SetupError } from '../../platform/setup-error.js';
import type { Peer } from '../senders.js';

/** A sender may close its side as soon as it has written, and still wait for the answer. */
const socketOptions = { allowHalfOpen: true, noDelay: true, keepAlive: true, keepAliveInitialDelay: 60_000 };

/** A TCP or TLS server, as the settings say. */
export function createMllpServer({ env }: Settings, accept: (socket: net.Socket) => void): net.Server {
  const { HL7_TLS_CERT_FILE: certFile, HL7_TLS_KEY_FILE: keyFile } = env;
  if (!certFile && !keyFile) {
    if (isLoopback(env.HOST) || env.HL7_ALLOW_PLAIN_TCP) return net.createServer(socketOptions, accept);
    throw new SetupError(
      `HL7 on HOST ${env.HOST} needs HL7_TLS_CERT_FILE and HL7_TLS_KEY_FILE, or HL7_ALLOW_PLAIN_TCP=true.`,
    );
  }
  if (!certFile || !keyFile) throw new SetupError('HL7_TLS_CERT_FILE and HL7_TLS_KEY_FILE go together.');
  try {
    const options = {
      ...socketOptions,
      cert: readFileSync(certFile),
      key: readFileSync(keyFile),
      handshakeTimeout: env.HL7_STALL_SECONDS * 1000,
      // A client certificate is trusted by its fingerprint in the senders file, whoever issued it.
      requestCert: true,
      rejectUnauthorized: false,
    };
    return tls.createServer(options, accept).on('tlsClientError', (_, socket) => socket.destroy());
  } catch (error) {
    throw new SetupError(`Cannot use HL7_TLS_CERT_FILE and HL7_TLS_KEY_FILE: ${messageOf(error)}`);
  }
}

export const peerOf = (socket: net.Socket): Peer => ({
  address: socket.remoteAddress ?? '',
  certificate: socket instanceof tls.TLSSocket ? socket.getPeerX509Certificate()?.fingerprint256 : undefined,
});
