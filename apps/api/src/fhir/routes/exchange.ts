import { stringifyJson } from '#fhir-mapping';
import type { Actor, Role } from '../../auth/actor.js';
import type { AdmittedRequest } from '../../auth/roles.js';
import { Failure, Forbidden } from '../../platform/failure.js';
import type { Interaction, ResourceDeclaration } from '../declaration.js';
import type { Registry } from '../registry.js';
import type { Stored } from '../../record/store/stored.js';
import { refuseIfWithheld } from '../../record/withheld.js';
import { scopeFor, scopesAllow } from './smart-scopes.js';

/** Holds the caller and their preferences, which are the same for every entry of a bundle. */
export class Exchange {
  /** This is the absolute URL of /fhir. */
  readonly base: string;
  readonly prefers: 'minimal' | 'representation' | 'operationoutcome';
  /** The next release is FHIR 6.0, which a client chooses with `fhirVersion` in a media type. */
  readonly sendsNextRelease: boolean;
  readonly wantsNextRelease: boolean;

  constructor(
    readonly request: AdmittedRequest,
    private readonly registry: Registry,
    publicUrl?: string,
  ) {
    const { prefer, accept, 'content-type': contentType } = request.headers;
    this.base = `${publicUrl ?? `${request.protocol}://${request.host}`}/fhir`;
    const preferred = /\breturn\s*=\s*"?(minimal|operationoutcome)/i.exec(String(prefer))?.[1]?.toLowerCase();
    this.prefers = (preferred as Exchange['prefers'] | undefined) ?? 'representation';
    this.sendsNextRelease = isNextRelease(contentType, 415) ?? false;
    this.wantsNextRelease = isNextRelease(accept, 406) ?? this.sendsNextRelease;
  }

  get actor(): Actor {
    return this.request.actor;
  }

  /** Makes the caller act in one of these roles for the rest of the request, or refuses them. */
  actAs(roles: readonly Role[]): void {
    this.request.actor = this.request.caller.actAs(roles, this.request.id);
  }

  /** Refuses the caller unless one of their roles, and their scopes, allow every one of these interactions. */
  permit(needs: [ResourceDeclaration, Interaction][]): void {
    const [first = [], ...others] = needs.map(([{ access }, interaction]) => access[interaction] ?? []);
    if (needs.length > 0) this.actAs(first.filter((role) => others.every((roles) => roles.includes(role))));
    for (const [{ type }, interaction] of needs) this.requireScope(type, interaction);
  }

  requireScope(type: string, interaction: Interaction): void {
    if (!this.hasScope(type, interaction))
      throw new Forbidden(`The token's scopes do not allow ${scopeFor(type, interaction)}.`);
  }

  mayInclude(type: string): boolean {
    const { read = [], include = [] } = this.registry.of(type).access;
    const isForRole = [...read, ...include].some((role) => role === this.actor.role);
    return isForRole && (this.hasScope(type, 'read') || this.hasScope(type, 'search'));
  }

  /** Every resource that leaves the server passes here. `current` is the latest version, when `stored` is an older one. */
  show(stored: Stored, current: Stored = stored): string {
    refuseIfWithheld(current);
    const declaration = this.registry.of(stored.type);
    const masked = declaration.mask?.(stored, current, this.actor);
    const shown =
      (this.wantsNextRelease ? declaration.nextRelease?.fromR4(masked ?? stored.resource) : undefined) ??
      masked;
    return shown ? stringifyJson(shown) : stored.json;
  }

  /** A write may answer with what was there before, which is not shown if it is withheld or the scopes only allow writing. */
  showAfterWrite(stored: Stored, before: Stored = stored): string | undefined {
    return this.hasScope(stored.type, 'read') && !before.withheldBy ? this.show(stored) : undefined;
  }

  private hasScope(type: string, interaction: Interaction): boolean {
    return scopesAllow(this.request.caller.scopes, this.actor, type, interaction);
  }
}

function isNextRelease(header: string | undefined, statusIfUnknown: number): boolean | undefined {
  const version = /fhirVersion\s*=\s*"?([^",;\s]*)/i.exec(header ?? '')?.[1];
  if (version === undefined) return undefined;
  if (!/^[46]\.0(\.\d+)?$/.test(version))
    throw new Failure(statusIfUnknown, 'fhirVersion must be 4.0, or 6.0 for Medication.');
  return version.startsWith('6');
}
