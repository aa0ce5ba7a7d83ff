import type { Actor } from '../../auth/actor.js';
import type { Interaction } from '../declaration.js';

const letters: Record<Interaction, string> = { create: 'c', read: 'r', update: 'u', search: 's' };
const versionOne: Partial<Record<string, string>> = { read: 'rs', write: 'cud', '*': 'cruds' };
const resourceScope = /^(patient|user|system)\/([^.]+)\.(.*)$/;

/**
 * A token without resource scopes is narrowed by nothing. A scope that Vaka cannot hold to its bounds
 * grants nothing: one with a `?` filter, or a `patient/` scope in a token that is not a patient's.
 */
export function scopesAllow(scopes: string[], actor: Actor, type: string, interaction: Interaction): boolean {
  const parsed = scopes.map((scope) => resourceScope.exec(scope)).filter((match) => match !== null);
  return (
    parsed.length === 0 ||
    parsed.some(([, context, scoped, permissions = '']) => {
      const granted = /^c?r?u?d?s?$/.test(permissions) ? permissions : versionOne[permissions];
      const fitsContext = context !== 'patient' || actor.role === 'patient';
      return (
        fitsContext &&
        (scoped === '*' || scoped === type) &&
        typeof granted === 'string' &&
        granted.includes(letters[interaction])
      );
    })
  );
}

export const scopeFor = (type: string, interaction: Interaction): string => `${type}.${letters[interaction]}`;
