// What the `vaka` command promises, as its own help says it.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

export function* commandFacts(folder, words = []) {
  const command = ['vaka', ...words].join(' ');
  const help = execFileSync(process.execPath, [join(folder, 'bin/vaka.js'), ...words, '--help'], {
    encoding: 'utf8',
  });
  // An entry starts two spaces in, and a long description goes on in lines that are indented further.
  const entriesUnder = (heading) =>
    (help.split(`\n${heading}:\n`)[1] ?? '')
      .split('\n\n')[0]
      .replace(/\n {3,}/g, ' ')
      .split('\n')
      .filter(Boolean)
      .map((line) => line.trim().split(/ {2,}/));

  yield [command, 'command'];
  const usage = help.split('\n')[0];
  for (const place of (usage.match(/<[^>]+>/g) ?? []).keys()) {
    yield [command, `argument ${place + 1}`];
    yield [command, `requires argument ${place + 1}`];
  }
  for (const [term, description = ''] of entriesUnder('Options')) {
    const choices = /choices: ((?:"[^"]*"(?:, )?)+)/.exec(description)?.[1].match(/[^", ]+/g) ?? [];
    const fallback = /default: ("[^"]*"|\d+)\)/.exec(description)?.[1];
    for (const flag of term.match(/(?<=^|\s)--?[\w-]+/g)) {
      const subject = `${command} ${flag}`;
      yield [subject, term.includes('<') ? 'takes a value' : 'switch'];
      for (const choice of choices) yield [subject, `=${choice}`];
      if (fallback) yield [subject, `default ${fallback}`];
    }
  }
  for (const [term] of entriesUnder('Commands')) {
    const [name] = term.split(/[ |]/);
    if (name !== 'help') yield* commandFacts(folder, [...words, name]);
  }
}
