// The log is less important than a patient, so nothing that happens to it may stop the server.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, constants, openSync, readFileSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { createDatabase } from '../support/database.js';
import { startKeyServer } from '../support/key-server.js';
import { atEnd, eventually, scratchDir, spawnVaka, vakaBin } from '../support/server.js';
import { describeWithSmallDisk, smallDisk } from '../support/small-disk.js';

const keyServer = await startKeyServer();
const env = { DATABASE_URL: await createDatabase(), DATA_DIR: scratchDir(), PORT: '0', ...keyServer.env };
const urlIn = (text) => /listening on (\S+)\n/.exec(text)[1];

/** Both of its outputs go to the one file descriptor, as with `> log 2>&1`. */
function serveInto(fd, settings) {
  const child = spawn(process.execPath, [vakaBin, 'serve'], {
    cwd: scratchDir(),
    env: { ...env, ...settings },
    stdio: ['ignore', fd, fd],
  });
  closeSync(fd);
  const ended = once(child, 'exit');
  atEnd(() => (child.kill('SIGKILL'), ended));
  return { child, ended };
}

/** Each request logs a line of about 200 bytes. */
async function expectAnswers(url, count) {
  for (let sent = 0; sent < count; sent++) {
    const response = await fetch(`${url}/health/live`, { signal: AbortSignal.timeout(10_000) });
    expect(await response.json()).toEqual({ status: 'ok' });
  }
}

describeWithSmallDisk('a log on a small disk', () => {
  test('drops and counts lines while the disk is full, and goes on with whole lines when there is room', async () => {
    const disk = smallDisk(1);
    const file = join(disk.dir, 'log');
    serveInto(openSync(file, 'a'), { METRICS_PORT: '0' });
    const log = () => readFileSync(file, 'utf8');
    const url = await eventually(() => urlIn(log()), 40_000);

    disk.fill();
    await expectAnswers(url, 50);
    const metrics = await (await fetch(`http://127.0.0.1:${/"port":(\d+)/.exec(log())[1]}/metrics`)).text();
    const dropped = Number(/^vaka_log_lines_dropped_total (.*)/m.exec(metrics)[1]);
    expect(dropped).toBeGreaterThan(0);

    disk.free();
    await expectAnswers(url, 1);
    await eventually(() => expect(log()).toContain('Log lines were dropped'));
    const lines = log()
      .match(/^\{.*/gm)
      .map((line) => JSON.parse(line));
    expect(lines.at(-1)).toMatchObject({ level: 'warn', lines: dropped });
    expect(lines.filter(({ msg }) => msg === 'Request')).toHaveLength(51 - dropped);
  });
});

test.each(['1', '2'])(
  'with WORKERS=%s and a pipe that nobody reads, it answers and SIGTERM ends it',
  async (WORKERS) => {
    const pipe = join(scratchDir(), 'pipe');
    execFileSync('mkfifo', [pipe]);
    const reader = openSync(pipe, constants.O_RDONLY | constants.O_NONBLOCK);
    const { child, ended } = serveInto(openSync(pipe, 'w'), { WORKERS, DATABASE_POOL_SIZE: '3' });
    atEnd(() => closeSync(reader));
    const buffer = Buffer.alloc(10_000);
    const url = await eventually(() => urlIn(buffer.toString('utf8', 0, readSync(reader, buffer))), 40_000);

    // A pipe holds 64 kB.
    await expectAnswers(url, 500);
    child.kill('SIGTERM');
    expect(await ended).toEqual([0, null]);
  },
);

test('a production log holds only JSON, and the line that scripts wait for goes to standard error', async () => {
  const server = spawnVaka(['serve'], { ...env, NODE_ENV: 'production' });
  const url = await eventually(() => urlIn(server.output.stderr), 40_000);
  const { stdout } = await server.stop();
  expect(
    stdout
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toContainEqual(expect.objectContaining({ url }));
  expect(/listening on (\S+)/.exec(stdout)[1]).toBe(url);
});
