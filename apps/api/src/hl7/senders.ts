import { BlockList, isIPv6 } from 'node:net';
import { z } from 'zod';
import { problemsIn, readSettingsFile } from '../platform/settings-file.js';
import type { Settings } from '../platform/settings.js';
import { SetupError } from '../platform/setup-error.js';

export interface Sender {
  /** MSH-3 and MSH-4. */
  application: string;
  facility: string;
  careProvider: string;
  /** Whether its final results are sets that a nurse has confirmed. */
  confirmed: boolean;
}

/** The other end of a connection. */
export interface Peer {
  address: string;
  /** The SHA-256 fingerprint of its client certificate. */
  certificate?: string;
}

const plainFingerprint = (text: string): string => text.replaceAll(':', '').toUpperCase();
const name = z
  .string()
  .trim()
  .regex(/^[^\p{Cc}]{0,100}$/u, 'must be one line of at most 100 characters');

const listedSender = z
  .strictObject({
    application: name.min(1, 'must not be empty'),
    facility: name,
    careProvider: z.string().regex(/^\S{1,64}$/, 'must be the HSA-id of a care provider'),
    addresses: z
      .array(
        z.union(
          [z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6()],
          'must be an IP address, or a range like 10.1.0.0/16',
        ),
      )
      .default([]),
    certificates: z
      .array(
        z
          .string()
          .transform(plainFingerprint)
          .pipe(z.string().regex(/^[\dA-F]{64}$/, 'must be a SHA-256 fingerprint')),
      )
      .default([]),
    confirmed: z.boolean().default(false),
  })
  .refine((each) => each.addresses.length + each.certificates.length > 0, 'needs addresses or certificates');
type ListedSender = z.infer<typeof listedSender>;

/** Who may send. The file is read and checked once, at the start. */
export class Senders {
  private readonly listed: (ListedSender & { ranges: BlockList })[] = [];

  constructor({ env }: Settings) {
    const file = env.HL7_SENDERS_FILE;
    if (!file && env.HL7_PORT !== undefined) throw new SetupError('HL7_PORT also needs HL7_SENDERS_FILE.');
    if (!file) return;
    const senders = readSettingsFile(file, z.array(listedSender).min(1, 'must have a sender'));
    const problems = senders.flatMap((sender, index) => [
      ...(senderNamed(senders, sender.application, sender.facility) === sender
        ? []
        : [`[${index}]: an earlier sender has this application and facility`]),
      ...(sender.certificates.length > 0 && env.HL7_PORT !== undefined && !env.HL7_TLS_CERT_FILE
        ? [`[${index}].certificates: need HL7_TLS_CERT_FILE and HL7_TLS_KEY_FILE`]
        : []),
    ]);
    if (problems.length > 0) throw problemsIn(file, problems);
    this.listed = senders.map((sender) => ({ ...sender, ranges: rangesOf(sender.addresses) }));
  }

  get all(): Sender[] {
    return this.listed;
  }

  /** Those that the peer may speak as. */
  at({ address, certificate = '' }: Peer): Sender[] {
    return this.listed.filter(
      ({ ranges, certificates }) =>
        ranges.check(address, familyOf(address)) || certificates.includes(plainFingerprint(certificate)),
    );
  }
}

export const senderNamed = (among: Sender[], application: string, facility: string): Sender | undefined =>
  among.find((sender) => sender.application === application && sender.facility === facility);

const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIPv6(address) ? 'ipv6' : 'ipv4');

function rangesOf(addresses: string[]): BlockList {
  const ranges = new BlockList();
  for (const [address = '', prefix] of addresses.map((each) => each.split('/'))) {
    if (prefix) ranges.addSubnet(address, Number(prefix), familyOf(address));
    else ranges.addAddress(address, familyOf(address));
  }
  return ranges;
}
