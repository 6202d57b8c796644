import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { codeOf } from '../../core/errors.ts';
import { type DocumentText, UnreadableError } from './document.ts';
import type { ParseJob } from './parse-document.ts';
import type { ParseReply } from './parser-thread.ts';

/** Two, so that one slow document does not hold up all the others. */
const MAX_THREADS = 2;
const TIME_LIMIT_MS = 30_000;
const HEAP_LIMIT_MB = 1024;

const idle: Worker[] = [];
const waiting = new Set<() => void>();
let running = 0;

/** Parses off the event loop, within limits of time and memory. Idle threads let the process end. */
export async function parseInThread(job: ParseJob, signal?: AbortSignal): Promise<DocumentText> {
  await takeTurn(signal);
  try {
    const reply = await ask(idle.pop() ?? startThread(), job, signal);
    if ('unreadable' in reply) throw new UnreadableError(reply.unreadable);
    return reply.document;
  } finally {
    const [next] = waiting;
    if (next) next();
    else running--;
  }
}

async function takeTurn(signal?: AbortSignal): Promise<void> {
  signal?.throwIfAborted();
  if (running < MAX_THREADS) {
    running++;
    return;
  }
  await new Promise<void>((resolve, reject) => {
    const start = (): void => {
      waiting.delete(start);
      signal?.removeEventListener('abort', leave);
      resolve();
    };
    const leave = (): void => {
      waiting.delete(start);
      reject(signal?.reason);
    };
    waiting.add(start);
    signal?.addEventListener('abort', leave, { once: true });
  });
}

function startThread(): Worker {
  const thread = new Worker(new URL('./parser-thread.js', import.meta.url), {
    // The parent's flags, such as `--input-type` or a loader, do not suit this entry.
    execArgv: [],
    resourceLimits: { maxOldGenerationSizeMb: HEAP_LIMIT_MB },
  });
  thread.on('error', () => {
    if (idle.includes(thread)) idle.splice(idle.indexOf(thread), 1);
  });
  return thread;
}

async function ask(thread: Worker, job: ParseJob, signal?: AbortSignal): Promise<ParseReply> {
  const overdue = new AbortController();
  const timer = setTimeout(() => overdue.abort(), TIME_LIMIT_MS);
  try {
    thread.postMessage(job);
    const [reply] = await once(thread, 'message', {
      signal: signal ? AbortSignal.any([signal, overdue.signal]) : overdue.signal,
    });
    thread.unref();
    idle.push(thread);
    return reply;
  } catch (error) {
    void thread.terminate();
    signal?.throwIfAborted();
    if (overdue.signal.aborted) {
      return { unreadable: `parsing it took over ${TIME_LIMIT_MS / 1000} seconds. Split it.` };
    }
    if (codeOf(error) !== 'ERR_WORKER_OUT_OF_MEMORY') throw error;
    return { unreadable: `parsing it needs over ${HEAP_LIMIT_MB} MiB of memory. Split it.` };
  } finally {
    clearTimeout(timer);
  }
}
