import { config, serverNow } from '../config.js';
import { createStore } from '../store.js';
import { resumeUse } from './idle.js';
import { endOtherTabs, followOtherTabs, noteSignIn } from './tabs.js';

export interface Session {
  token: string;
  subject: string;
  name: string;
  roles: string[];
  /** In milliseconds since 1970. */
  expiresAt: number;
  /** The user is remembered, so that what she typed is hers again after a new sign-in. */
  isExpired: boolean;
}

export const session = createStore<Session | undefined>(undefined);
export const signInProblem = createStore<{ cause: string; willRetry: boolean } | undefined>(undefined);
/** Set while a new token is being fetched: `away` once the identity provider has failed to answer. */
export const renewal = createStore<'trying' | 'away' | undefined>(undefined);
/** Each may ask the user something first, and calls the sign-out off by answering false. */
export const signOutChecks = new Set<() => Promise<boolean>>();
export const isSigningOut = createStore(false);

const tokenKey = 'vaka.token';
const betweenRenewalsMs = 2000;
const betweenSignInsMs = 3000;
/** Never ends, because retry-start.js loads the page again when a script is missing. */
const waitForReload = (): Promise<never> => new Promise(() => undefined);
const oidc = config.signIn === 'oidc' ? await import('./oidc.js').catch(waitForReload) : undefined;
let nextSignIn: ReturnType<typeof setTimeout> | undefined;

/** The claims only choose what to show. The server decides what is allowed. */
function begin(token: string): void {
  const payload = atob((token.split('.')[1] ?? '').replaceAll('-', '+').replaceAll('_', '/'));
  const claims = JSON.parse(
    new TextDecoder().decode(Uint8Array.from(payload, (byte) => byte.charCodeAt(0))),
  ) as Record<string, unknown>;
  const granted =
    claims[config.rolesClaim] ??
    config.rolesClaim
      .split('.')
      .reduce<unknown>((parent, name) => (parent as typeof claims | undefined)?.[name], claims);
  const subject = String(claims.sub);
  const roles =
    typeof granted === 'string' ? granted.split(' ') : Array.isArray(granted) ? granted.map(String) : [];
  session.set({
    token,
    subject,
    name: typeof claims.name === 'string' ? claims.name : subject,
    roles,
    expiresAt: typeof claims.exp === 'number' ? claims.exp * 1000 : Infinity,
    isExpired: false,
  });
}

export async function resumeSession(): Promise<void> {
  followOtherTabs(endThisTab);
  try {
    const token = oidc ? await oidc.resume(begin, () => void renew()) : sessionStorage.getItem(tokenKey);
    if (!token) return;
    noteSignIn();
    begin(token);
  } catch (error) {
    noteSignInFailure(error);
  }
}

/** A sign-in that the user has begun is tried again for as long as the identity provider is away. */
function noteSignInFailure(error: unknown): void {
  const willRetry = !!oidc?.isWorthRetrying(error);
  signInProblem.set({ cause: String(error), willRetry });
  if (willRetry) nextSignIn = setTimeout(() => void signIn(), betweenSignInsMs);
}

/** With the identity provider, or else as the demo's role or with the token that is given. */
export async function signIn(roleOrToken = ''): Promise<void> {
  clearTimeout(nextSignIn);
  noteSignIn();
  if (!signInProblem.get()?.willRetry) signInProblem.set(undefined);
  try {
    if (oidc) {
      await oidc.leaveToSignIn();
      return;
    }
    const token = config.signIn === 'demo' ? await demoToken(roleOrToken) : roleOrToken.trim();
    begin(token);
    sessionStorage.setItem(tokenKey, token);
    resumeUse();
  } catch (error) {
    noteSignInFailure(error);
  }
}

async function demoToken(role: string): Promise<string> {
  const response = await fetch(`/demo/tokens/${role}`, { method: 'POST' });
  return ((await response.json()) as { token: string }).token;
}

/** This token has run out, or the server has refused it. */
export function expire(token: string): void {
  const current = session.get();
  if (current?.token !== token || current.isExpired) return;
  void renew();
  session.set({ ...current, isExpired: true, expiresAt: Math.min(current.expiresAt, serverNow()) });
}

// A page that asks the server for nothing would never learn that its token has run out.
setInterval(() => {
  const current = session.get();
  if (current && current.expiresAt <= serverNow()) expire(current.token);
}, 1000);

let lastRenewalAt = -betweenRenewalsMs;

/** Keeps trying until the provider says yes or no, since nobody stands by a wall screen to sign it in. */
async function renew(): Promise<void> {
  if (!oidc || renewal.get()) return;
  renewal.set('trying');
  for (;;) {
    // The pause also holds where the server refuses each new token.
    await new Promise((resolve) =>
      setTimeout(resolve, lastRenewalAt + betweenRenewalsMs - performance.now()),
    );
    const outcome = await oidc.renew();
    lastRenewalAt = performance.now();
    if (outcome !== 'away') break;
    renewal.set('away');
  }
  renewal.set(undefined);
}

/** A shared tablet must keep nothing of the user before. */
export async function signOut(): Promise<void> {
  for (const check of signOutChecks) if (!(await check())) return;
  isSigningOut.set(true);
  endOtherTabs();
  // The browser may keep this page, with its token, for the Back button.
  addEventListener('pageshow', () => location.reload());
  const leave = await oidc?.prepareSignOut();
  sessionStorage.clear();
  if (!(await leave?.())) location.replace('/');
}

/** Loading the page anew also empties its memory of patients. */
function endThisTab(): void {
  if (!session.get() || isSigningOut.get()) return;
  isSigningOut.set(true);
  sessionStorage.clear();
  location.replace('/');
}
