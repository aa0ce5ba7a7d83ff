import { randomUUID } from 'node:crypto';
import { currentDate } from '../platform/clock.js';
import type { Settings } from '../platform/settings.js';
import { messageOf, SetupError } from '../platform/setup-error.js';
import type { AlertMessage } from './alert-message.js';
import { textOf } from './alert-text.js';
import { openChannel } from './channels/channel.js';
import type { Channel } from './channels/channel.js';
import { originOf } from './origin.js';
import { loadAlertRoutes } from './routes-file.js';
import type { AlertRoutes } from './routes-file.js';

/** Each field that is given narrows who gets a test. */
export interface Selection {
  channel?: string;
  address?: string;
  careUnit?: string;
}

export interface TestResult {
  status: 'delivered' | 'failed' | 'skipped';
  channel: string;
  address?: string;
  reason?: string;
}

interface Recipient {
  channel: string;
  /** Absent for a mail or SMS channel that no ladder uses. */
  address?: string;
  rung: string;
}

/** Mail servers limit the connections from one client, and a test should not fail on that. */
const sendsAtOnce = 8;
/** Someone is waiting at the terminal. */
const patienceMs = 60_000;

/** Sends one test to each selected address, and reports each result as it comes. */
export async function sendTestAlerts(
  settings: Settings,
  selection: Selection,
  report: (result: TestResult) => void,
): Promise<void> {
  const routes = loadAlertRoutes(settings);
  if (!routes) throw new SetupError('ALERT_ROUTES_FILE is not set, so there is nothing to test.');
  const recipients = select(routes, selection);
  if (recipients.every(({ address }) => address === undefined))
    throw new SetupError(`${settings.env.ALERT_ROUTES_FILE} has no address that matches the options.`);

  await Promise.all(
    Object.entries(routes.channels).map(async ([name, channelSettings]) => {
      const channel = openChannel(channelSettings, patienceMs);
      const waiting = recipients.filter((recipient) => recipient.channel === name).values();
      // The workers share one iterator, so each recipient is taken once.
      const work = async (): Promise<void> => {
        for (const recipient of waiting) report(await sendTest(channel, recipient, settings));
      };
      await Promise.all(Array.from({ length: sendsAtOnce }, work));
      channel.close();
    }),
  );
}

function select({ channels, ladders }: AlertRoutes, only: Selection): Recipient[] {
  const all: Recipient[] = ladders
    .filter(({ careUnit }) => only.careUnit === undefined || careUnit === only.careUnit.toUpperCase())
    .flatMap(({ rungs }) => rungs.flatMap(({ name, to }) => to.map((each) => ({ ...each, rung: name }))));

  for (const [channel, { type }] of Object.entries(channels)) {
    // A webhook can be tried before a ladder uses it, since its address is only a field in the body.
    if (only.careUnit === undefined && !all.some((each) => each.channel === channel))
      all.push({ channel, address: type === 'webhook' ? 'test' : undefined, rung: 'test' });
  }

  return all.filter(
    ({ channel, address }, index) =>
      (only.channel === undefined || channel === only.channel) &&
      (only.address === undefined || address === only.address) &&
      all.findIndex((other) => other.channel === channel && other.address === address) === index,
  );
}

async function sendTest(through: Channel, recipient: Recipient, settings: Settings): Promise<TestResult> {
  const { channel, address, rung } = recipient;
  if (address === undefined) return { status: 'skipped', channel, reason: 'No ladder has an address on it' };
  try {
    await through.send(testMessage(address, rung, settings));
    return { status: 'delivered', channel, address };
  } catch (error) {
    const { cause } = error as Error;
    const detail = cause ? messageOf(cause).replace(/[\s\p{Cc}]+/gu, ' ') : '';
    return { status: 'failed', channel, address, reason: messageOf(error) + (detail && ` [${detail}]`) };
  }
}

function testMessage(address: string, rung: string, settings: Settings): AlertMessage {
  const type = 'alert.test';
  const nowhere = { ward: null, room: null, bed: null, locationId: null, place: null };
  const facts = { cause: 'test', urgency: 'routine', score: null, ...nowhere } as const;
  const text = textOf(facts, settings.env.SITE_LANGUAGE);
  return {
    id: randomUUID(),
    type,
    timestamp: currentDate().toISOString(),
    data: { escalationId: null, address, rung, ...facts, text, url: `${originOf(settings)}/` },
  };
}
