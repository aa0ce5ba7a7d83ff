import { config } from '../config.js';
import { createStore } from '../store.js';

export interface Session {
  token: string;
  subject: string;
  name: string;
  roles: string[];
  /** The page stays as it is, so that nothing typed is lost. */
  isExpired: boolean;
}

export const session = createStore<Session | undefined>(undefined);
export const signInProblem = createStore<string | undefined>(undefined);

const tokenKey = 'vaka.token';
const oidc = config.signIn === 'oidc' ? await import('./oidc.js') : undefined;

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
    isExpired: false,
  });
}

export async function resumeSession(): Promise<void> {
  try {
    const token = oidc ? await oidc.resume(begin) : sessionStorage.getItem(tokenKey);
    if (token) begin(token);
  } catch (error) {
    signInProblem.set(String(error));
  }
}

/** With the identity provider, or else as the demo's role or with the token that is given. */
export async function signIn(roleOrToken = ''): Promise<void> {
  signInProblem.set(undefined);
  try {
    if (oidc) {
      await oidc.leaveToSignIn();
      return;
    }
    const token = config.signIn === 'demo' ? await demoToken(roleOrToken) : roleOrToken.trim();
    begin(token);
    sessionStorage.setItem(tokenKey, token);
  } catch (error) {
    signInProblem.set(String(error));
  }
}

async function demoToken(role: string): Promise<string> {
  const response = await fetch(`/demo/tokens/${role}`, { method: 'POST' });
  return ((await response.json()) as { token: string }).token;
}

/** The server has refused this token. */
export function expire(token: string): void {
  const current = session.get();
  if (current?.token !== token || current.isExpired) return;
  session.set({ ...current, isExpired: true });
  void oidc?.renew();
}

/** A shared tablet must keep nothing of the user before. */
export async function signOut(): Promise<void> {
  const leave = await oidc?.prepareSignOut();
  sessionStorage.clear();
  if (!(await leave?.())) location.replace('/');
}
