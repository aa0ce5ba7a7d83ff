import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const pages = [
  'README.md',
  ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? [`docs/${name}`] : [])),
];
const read = (path) => readFileSync(path, 'utf8');
const anchorsIn = (page) =>
  read(page)
    .match(/(?<=^#+ ).*/gm)
    .map((title) =>
      title
        .toLowerCase()
        .replaceAll(' ', '-')
        .replace(/[^\w-]/g, ''),
    );

test.each(pages)('each link in %s leads somewhere, and each test that it cites exists', (page) => {
  const broken = [...read(page).matchAll(/\[([^\]]+)\]\((?!https:)([^)#]*)#?([^)]*)\)/g)].filter(
    ([, text, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      if (!existsSync(target)) return true;
      return /\.(test|spec)\.ts$/.test(target)
        ? !read(target).includes(text)
        : anchor && !anchorsIn(target).includes(anchor);
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});
