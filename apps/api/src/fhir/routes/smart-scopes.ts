import type { Actor } from '../../auth/actor.js';
import type { Interaction } from '../declaration.js';

const permissionLetters: Record<Interaction, string> = { create: 'c', read: 'r', update: 'u', search: 's' };
const lettersOfSmartV1: Partial<Record<string, string>> = { read: 'rs', write: 'cud', '*': 'cruds' };
const resourceScope = /^(patient|user|system)\/([^.]+)\.(.*)$/;

/**
 * A token without resource scopes is limited only by its role. A scope whose limits Vaka cannot enforce
 * grants nothing. That is one with a `?` filter, or a `patient/` scope in a token that is not a patient's.
 */
export function scopesAllow(scopes: string[], actor: Actor, type: string, interaction: Interaction): boolean {
  const parsed = scopes.map((scope) => resourceScope.exec(scope)).filter((match) => match !== null);
  return (
    parsed.length === 0 ||
    parsed.some(([, context, scopedType, permissions = '']) => {
      const granted = /^c?r?u?d?s?$/.test(permissions) ? permissions : lettersOfSmartV1[permissions];
      const fitsContext = context !== 'patient' || actor.role === 'patient';
      return (
        fitsContext &&
        (scopedType === '*' || scopedType === type) &&
        typeof granted === 'string' &&
        granted.includes(permissionLetters[interaction])
      );
    })
  );
}

export const scopeFor = (type: string, interaction: Interaction): string =>
  `${type}.${permissionLetters[interaction]}`;
