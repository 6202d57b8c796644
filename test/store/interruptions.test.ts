import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { append, type Job, newOptions, type Options, open, startJob } from './helpers.ts';

/** Saves the two seconds that others would wait for a silent holder. */
function expireLock(options: Options) {
  const lock = join(options.location, 'locks', 'notes');
  for (const name of fs.readdirSync(lock)) fs.utimesSync(join(lock, name), 0, 0);
}

/** Interrupts an append before each of its changes to the disk in turn, a new process each time. */
async function atEveryStep(
  signal: 'SIGKILL' | 'SIGSTOP',
  check: (scene: Awaited<ReturnType<typeof interrupted>>) => Promise<void>,
) {
  let at = 0;
  for (; ; at++) {
    const scene = await interrupted({ signal, at });
    if (scene.first !== 'interrupted') break;
    if (signal === 'SIGKILL') await scene.job.exited;
    expect(['start\n', 'start\nonce\n']).toContain(scene.text());
    expireLock(scene.options);
    await check(scene);
    expect(fs.readdirSync(scene.options.notesFolder), `step ${at}`).toEqual(['log.md']);
  }
  expect(at).toBeGreaterThan(12);
}

async function interrupted(interrupt: Job['interrupt']) {
  const options = newOptions();
  const { notes } = await open(options);
  await notes.write(append('start', 'start\n'));
  const write = append('once', 'once\n');
  const job = startJob(options, { calls: [['notes.write', write]], interrupt });
  const file = join(options.notesFolder, 'log.md');
  const text = () => fs.readFileSync(file, 'utf8');
  return { options, notes, write, job, file, text, first: await job.next() };
}

test('an append killed at any step is applied once, and keeps what the user adds meanwhile', () =>
  atEveryStep('SIGKILL', async ({ notes, write, file, text }) => {
    fs.appendFileSync(file, 'edit\n');
    await notes.write(append('other', 'other\n'));
    await notes.write(write);
    expect(text().trim().split('\n').sort()).toEqual(['edit', 'once', 'other', 'start']);
  }));

test('a writer frozen at any step changes nothing when it wakes after later writes', () =>
  atEveryStep('SIGSTOP', async ({ notes, write, job, text }) => {
    const result = await notes.write(write);
    await notes.write(append('later', 'later\n'));
    const waker = setInterval(() => job.child.kill('SIGCONT'), 10);
    const { results } = await job.next().finally(() => clearInterval(waker));
    expect(results).toEqual([result]);
    expect(text()).toBe('start\nonce\nlater\n');
  }));

test('a frozen holder loses the lock unaided, and its write lands when it wakes', async () => {
  const { options, notes, job, text } = await interrupted({ signal: 'SIGSTOP', at: 7 });
  expect(fs.readdirSync(join(options.location, 'locks', 'notes'))).toHaveLength(2);
  await notes.write(append('other', 'other\n'));
  job.child.kill('SIGCONT');
  await job.next();
  expect(text()).toBe('start\nother\nonce\n');
});

test('a write whose staged file the user deletes is made again', async () => {
  const { options, notes, write, job, text } = await interrupted({ signal: 'SIGKILL', at: 11 });
  await job.exited;
  const lock = fs.readdirSync(join(options.location, 'locks', 'notes'), { recursive: true });
  expect(lock).toContainEqual(expect.stringMatching(/intent$/));
  const [staged = ''] = fs.readdirSync(options.notesFolder).filter((name) => name !== 'log.md');
  fs.rmSync(join(options.notesFolder, staged));
  expireLock(options);
  await notes.write(write);
  expect(text()).toBe('start\nonce\n');
});

test('a put killed at any step leaves a whole record or none', async () => {
  const options = newOptions();
  const store = await open(options);
  let at = 0;
  for (let report = 'interrupted'; report === 'interrupted'; at++) {
    const calls: Job['calls'] = [['put', `run/${at}`, 'first']];
    const job = startJob(options, { calls, interrupt: { signal: 'SIGKILL', at } });
    report = await job.next();
    await job.exited;
    const left = await store.get(`run/${at}`);
    expect([undefined, 'first']).toContain(left);
    expect(await store.put(`run/${at}`, 'second')).toBe(left ?? 'second');
  }
  expect(at).toBeGreaterThan(3);
});

test('a write that does not fit fails as `full`, loses nothing and can be repeated', async () => {
  const options = newOptions();
  const store = await open(options);
  await store.notes.write(append('start', 'start\n'));
  const large = 'x'.repeat(100_000);
  const calls: Job['calls'] = [
    ['notes.write', append('large', large)],
    ['put', 'run/large', large],
    ['memory.write', { key: 'run/large', name: 'large', value: large }],
  ];
  const { results } = await startJob(options, { calls }, '16').next();
  const full = { kind: 'full', message: expect.stringContaining('Free some space') };
  expect(results).toEqual([full, full, full]);
  expect(fs.readdirSync(options.notesFolder)).toEqual(['log.md']);
  expect(await store.notes.read('log.md')).toBe('start\n');

  await startJob(options, { calls }).next();
  const stored = [store.notes.read('log.md'), store.get('run/large'), store.memory.read('large')];
  expect(await Promise.all(stored)).toEqual([`start\n${large}`, large, large]);
});
