import { ErrorResponse, UserManager } from 'oidc-client-ts';
import { config } from '../config.js';

/** The authorization code flow with PKCE. Tokens live in sessionStorage, and are renewed by refresh token only. */
const users = new UserManager({
  authority: config.issuer ?? '',
  client_id: config.clientId,
  redirect_uri: `${location.origin}/`,
  post_logout_redirect_uri: `${location.origin}/`,
  scope: config.scope,
  automaticSilentRenew: false,
});

export async function resume(onToken: (token: string) => void): Promise<string | undefined> {
  users.events.addUserLoaded(({ access_token: token }) => onToken(token));
  users.events.addAccessTokenExpiring(renew);
  if (!new URLSearchParams(location.search).has('state')) return (await users.getUser())?.access_token;

  const answer = location.href;
  history.replaceState(null, '', '/');
  try {
    const user = await users.signinRedirectCallback(answer);
    returnTo(user.state);
    return user.access_token;
  } catch (error) {
    // The next try must still lead to the escalation that an alert linked to.
    if (error instanceof ErrorResponse) returnTo(error.state);
    throw error;
  }
}

function returnTo(fragment: unknown): void {
  if (typeof fragment === 'string' && fragment.startsWith('#')) location.replace(fragment);
}

export const leaveToSignIn = (): Promise<void> => users.signinRedirect({ state: location.hash });

export async function renew(): Promise<void> {
  if ((await users.getUser())?.refresh_token) await users.signinSilent().catch(() => undefined);
}

/** Gives the step that ends the provider's session too. It answers false where the provider has none to end. */
export async function prepareSignOut(): Promise<() => Promise<boolean>> {
  const hint = (await users.getUser())?.id_token;
  return () =>
    users.signoutRedirect({ id_token_hint: hint }).then(
      () => true,
      () => false,
    );
}
