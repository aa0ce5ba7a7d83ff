// Plain JavaScript, because Jest's own process uses it too.
import { fileURLToPath } from 'node:url';

export const vakaBin = fileURLToPath(new URL('../../bin/vaka.js', import.meta.url));

/** The address that a starting server prints. Fails if the server ends first. */
export function listeningUrlOf(child) {
  return new Promise((resolve, reject) => {
    const output = { stdout: '', stderr: '' };
    child.stderr?.on('data', (text) => (output.stderr += text));
    child.stdout.on('data', function look(text) {
      const found = /listening on (\S+)\n/.exec((output.stdout += text));
      if (!found) return;
      child.stdout.off('data', look);
      resolve(found[1]);
    });
    child.on('close', () => reject(new Error(`The server did not start: ${output.stderr}`)));
  });
}
