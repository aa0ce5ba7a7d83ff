// Each tab has a session of its own, and a sign-out in one of them ends them all.

/** Changes at each sign-out. The browser's is in localStorage, and a tab keeps the one that it began under. */
const markKey = 'vaka.lastSignOut';

const isOutdated = (): boolean => sessionStorage.getItem(markKey) !== localStorage.getItem(markKey);

export function endOtherTabs(): void {
  localStorage.setItem(markKey, String(Date.now() + Math.random()));
}

export function noteSignIn(): void {
  const mark = localStorage.getItem(markKey);
  if (mark) sessionStorage.setItem(markKey, mark);
}

/**
 * Calls `onEnded` when another tab has signed out. A tab that was closed or on another site at the time finds out
 * when it comes back, and loses its token before anything can read it.
 */
export function followOtherTabs(onEnded: () => void): void {
  if (isOutdated()) sessionStorage.clear();
  const check = (): void => (isOutdated() ? onEnded() : undefined);
  addEventListener('storage', check);
  addEventListener('pageshow', check);
  document.addEventListener('visibilitychange', check);
}

/** Nothing says how many tabs there are, so this is how long they have to answer. */
const answersWithinMs = 200;

/** Lets every tab count something of its own. The function that it gives adds up the counts of all tabs. */
export function countAcrossTabs(name: string, countHere: () => number): () => Promise<number> {
  const channel = new BroadcastChannel(name);
  let elsewhere = 0;
  channel.addEventListener('message', ({ data }: MessageEvent<number | 'count'>) => {
    if (data === 'count') channel.postMessage(countHere());
    else elsewhere += data;
  });
  return async () => {
    elsewhere = 0;
    channel.postMessage('count');
    await new Promise((resolve) => setTimeout(resolve, answersWithinMs));
    return countHere() + elsewhere;
  };
}
