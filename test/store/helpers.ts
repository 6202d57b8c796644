import { fork } from 'node:child_process';
import { on, once } from 'node:events';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { openStore } from '#src/store/open-store';

export function temporaryFolder() {
  const folder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'skillchain-store-')));
  onTestFinished(() => fs.rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export type Options = Parameters<typeof openStore>[0];

/** Options for a new store: a directory, unless a location is given. */
export function newOptions(location?: string): Options {
  const cwd = temporaryFolder();
  return { location: location ?? join(cwd, 'store'), notesFolder: join(cwd, 'notes'), cwd };
}

export async function open(options: Options) {
  const store = await openStore(options);
  onTestFinished(() => store.close());
  return store;
}

export interface Job {
  /** Each is a method, such as `notes.write`, and its arguments. */
  calls: [string, ...unknown[]][];
  /** The process sends itself `signal` before its change to the disk with this number. */
  interrupt?: { signal: 'SIGKILL' | 'SIGSTOP'; at: number };
}

/** Runs store calls in a process of their own, optionally under a limit on file size in blocks. */
export function startJob(options: Options, job: Job, fileSizeLimit = 'unlimited') {
  const child = fork(new URL('./job.mjs', import.meta.url), {
    execPath: '/bin/sh',
    execArgv: ['-c', `ulimit -f ${fileSizeLimit}; exec "$0" "$@"`, process.execPath],
  });
  const exited = once(child, 'exit');
  const messages = on(child, 'message');
  child.send({ options, ...job });
  onTestFinished(() => void child.kill('SIGKILL'));
  /** `'interrupted'`, or `{ id, results }` at the end. */
  const next = async () => (await messages.next()).value[0];
  return { child, exited, next };
}

export function append(key: string, content: string, path = 'log.md') {
  return { key: `run/${key}`, path, content, mode: 'append' as const };
}

export function range(length: number) {
  return Array.from({ length }, (_, index) => index);
}

/** Collects a log's entries until the test ends. */
export function follow(store: Awaited<ReturnType<typeof open>>, ref: string) {
  const stop = new AbortController();
  const entries: unknown[] = [];
  const ended = (async () => {
    for await (const entry of store.followLog(ref, stop.signal)) entries.push(entry);
  })();
  onTestFinished(() => stop.abort());
  return { entries, stop, ended };
}

export const PATIENTLY = { timeout: 30_000, interval: 10 };
