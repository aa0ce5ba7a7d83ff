import { serverNow } from '../config.js';
import { createStore, useStore } from '../store.js';

const now = createStore(serverNow());
setInterval(() => now.set(serverNow()), 5000);

/** The server's time, to within five seconds. */
export const useNow = (): number => useStore(now);
