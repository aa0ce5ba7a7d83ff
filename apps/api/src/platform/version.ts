import { createRequire } from 'node:module';

export const { version } = createRequire(import.meta.url)('vaka/package.json') as { version: string };
