import { ErrorResponse, UserManager } from 'oidc-client-ts';
import { config } from '../config.js';

/** `away` may pass, and `refused` will not. */
export type Renewal = 'renewed' | 'away' | 'refused';

const patienceSeconds = 10;
/** In localStorage, since the provider's own session also outlasts the tab. */
const signedOutKey = 'vaka.signedOut';
/** The page that a sign-in under way began on. The provider's answer names it too, unless that answer fails. */
const beganOnKey = 'vaka.signInBeganOn';
/** The errors of RFC 6749, section 5.2. Any other answer comes from a provider or a proxy that is in trouble. */
const finalErrors = [
  'invalid_request',
  'invalid_client',
  'invalid_grant',
  'unauthorized_client',
  'unsupported_grant_type',
  'invalid_scope',
];

/** The authorization code flow with PKCE. Tokens live in sessionStorage, and are renewed by refresh token only. */
const users = new UserManager({
  authority: config.issuer ?? '',
  client_id: config.clientId,
  redirect_uri: `${location.origin}/`,
  post_logout_redirect_uri: `${location.origin}/`,
  scope: config.scope,
  automaticSilentRenew: false,
  requestTimeoutInSeconds: patienceSeconds,
});

export async function resume(
  onToken: (token: string) => void,
  onExpiring: () => void,
): Promise<string | undefined> {
  users.events.addUserLoaded(({ access_token: token }) => onToken(token));
  users.events.addAccessTokenExpiring(onExpiring);
  if (!new URLSearchParams(location.search).has('state')) return (await users.getUser())?.access_token;

  const answer = location.href;
  history.replaceState(null, '', '/');
  try {
    const user = await users.signinRedirectCallback(answer);
    localStorage.removeItem(signedOutKey);
    sessionStorage.removeItem(beganOnKey);
    returnTo(user.state);
    return user.access_token;
  } catch (error) {
    // The next try must still lead to the escalation that an alert linked to.
    returnTo(error instanceof ErrorResponse ? error.state : sessionStorage.getItem(beganOnKey));
    throw error;
  }
}

/** Whether this tab's own sign-in failed for a reason that may pass. */
export const isWorthRetrying = (error: unknown): boolean =>
  sessionStorage.getItem(beganOnKey) !== null &&
  (!(error instanceof ErrorResponse) ||
    ['server_error', 'temporarily_unavailable'].includes(error.error ?? ''));

function returnTo(fragment: unknown): void {
  if (typeof fragment === 'string' && fragment.startsWith('#')) location.replace(fragment);
}

/**
 * After a sign-out the provider may still know the last user: it may have no way to end its session, or she may
 * have left its page without confirming. So it is told to ask. Some providers heed only one of the two parameters.
 */
export function leaveToSignIn(): Promise<void> {
  sessionStorage.setItem(beganOnKey, location.hash);
  return users.signinRedirect({
    state: location.hash,
    ...(localStorage.getItem(signedOutKey) !== null && { prompt: 'login', max_age: 0 }),
  });
}

export async function renew(): Promise<Renewal> {
  if (!(await users.getUser())?.refresh_token) return 'refused';
  try {
    await users.signinSilent({ silentRequestTimeoutInSeconds: patienceSeconds });
    return 'renewed';
  } catch (error) {
    return error instanceof ErrorResponse && finalErrors.includes(error.error ?? '') ? 'refused' : 'away';
  }
}

/** Gives the step that ends the provider's session too. It answers false where the provider has none to end. */
export async function prepareSignOut(): Promise<() => Promise<boolean>> {
  localStorage.setItem(signedOutKey, '');
  // A renewal that is under way would otherwise store the user again.
  users.events.addUserLoaded(() => users.removeUser());
  const hint = (await users.getUser())?.id_token;
  return () =>
    users.signoutRedirect({ id_token_hint: hint }).then(
      () => true,
      () => false,
    );
}
