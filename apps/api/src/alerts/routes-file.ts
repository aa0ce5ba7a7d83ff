import { z } from 'zod';
import { urgencies } from '#scoring';
import type { Urgency } from '#scoring';
import type { Settings } from '../platform/settings.js';
import { problemsIn, readSettingsFile } from '../platform/settings-file.js';
import { addressRules, channelSchema } from './channels/channel-settings.js';
import type { ChannelSettings } from './channels/channel-settings.js';

export type { ChannelSettings };

export interface Rung {
  name: string;
  /** From this urgency on, the rung is called together with the first. */
  atOnceFrom?: Urgency;
  waitSeconds?: number;
  to: { channel: string; address: string }[];
}

export interface Ladder {
  /** An HSA-id in capitals, or `*` for every care unit that has no ladder of its own. */
  careUnit: string;
  rungs: Rung[];
}

export interface AlertRoutes {
  channels: Record<string, ChannelSettings>;
  ladders: Ladder[];
}

const line = z
  .string()
  .trim()
  .regex(/^[^\p{Cc}]{1,254}$/u, 'must be one line of 1 to 254 characters');

const rung = z.strictObject({
  name: line,
  atOnceFrom: z.enum(urgencies).optional(),
  waitSeconds: z
    .number()
    .positive()
    .max(24 * 60 * 60)
    .optional(),
  to: z.array(z.strictObject({ channel: z.string(), address: line })).min(1, 'must have someone to call'),
});

const ladder = z.strictObject({
  careUnit: z
    .string()
    .trim()
    .toUpperCase()
    .regex(/^(\*|[^\s*]+)$/, 'must be the HSA-id of a care unit, or *'),
  rungs: z.array(rung).min(1, 'must have a rung'),
});

/** Gives nothing when no file is set. A bad file throws a `SetupError` with a line for each problem. */
export function loadAlertRoutes({ env, variables }: Settings): AlertRoutes | undefined {
  const file = env.ALERT_ROUTES_FILE;
  if (!file) return undefined;
  const data = readSettingsFile(
    file,
    z.strictObject({
      channels: z.record(line, channelSchema(variables)),
      ladders: z.array(ladder).min(1, 'must have a ladder'),
    }),
  );

  const problems = [...ladderProblems(data)];
  if (problems.length > 0) throw problemsIn(file, problems);
  return data;
}

function* ladderProblems({ channels, ladders }: AlertRoutes): Generator<string> {
  for (const [index, { careUnit, rungs }] of ladders.entries()) {
    const first = ladders.findIndex((other) => other.careUnit === careUnit);
    if (first < index) yield `ladders[${index}].careUnit: ladders[${first}] already serves ${careUnit}`;

    for (const [level, { to }] of rungs.entries()) {
      for (const problem of recipientProblems(to, channels))
        yield `ladders[${index}].rungs[${level}].${problem}`;
    }
  }
}

function* recipientProblems(to: Rung['to'], channels: AlertRoutes['channels']): Generator<string> {
  for (const [index, { channel, address }] of to.entries()) {
    const settings = Object.hasOwn(channels, channel) ? channels[channel] : undefined;
    if (!settings) {
      yield `to[${index}].channel: there is no channel named ${JSON.stringify(channel)}`;
      continue;
    }
    const { error } = addressRules[settings.type].safeParse(address);
    for (const { message } of error?.issues ?? []) yield `to[${index}].address: ${message}`;

    if (to.findIndex((other) => other.channel === channel && other.address === address) < index)
      yield `to[${index}]: the rung already has this address`;
  }
}
