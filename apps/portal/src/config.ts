interface Config {
  signIn: 'oidc' | 'demo' | 'token';
  issuer?: string;
  clientId: string;
  scope: string;
  rolesClaim: string;
  idleMinutes: number;
  timeZone: string;
  now: number;
}

const betweenTriesMs = 2000;

/** Keeps trying, since nobody stands by a wall screen to reload it. */
async function readConfig(): Promise<Config> {
  for (;;) {
    const read = await fetch('/config.json', { signal: AbortSignal.timeout(10_000) })
      .then((response) => (response.ok ? (response.json() as Promise<Config>) : undefined))
      .catch(() => undefined);
    if (read) return read;
    await new Promise((resolve) => setTimeout(resolve, betweenTriesMs));
  }
}

export const config = await readConfig();

let skewMs = config.now - Date.now();

/** By the server's clock. A tablet's own may be minutes off, and would show a late set as on time. */
export const serverNow = (): number => Date.now() + skewMs;

export function noteServerTime(time: string): void {
  skewMs = Date.parse(time) - Date.now();
}
