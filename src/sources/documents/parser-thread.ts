import { parentPort } from 'node:worker_threads';
import { messageOf } from '../../core/errors.ts';
import { type DocumentText, UnreadableError } from './document.ts';
import { type ParseJob, parseDocument } from './parse-document.ts';

export type ParseReply = { document: DocumentText } | { unreadable: string };

async function answer(job: ParseJob): Promise<ParseReply> {
  try {
    return { document: await parseDocument(job) };
  } catch (error) {
    if (error instanceof UnreadableError) return { unreadable: error.message };
    return { unreadable: `it could not be parsed (${messageOf(error)}). Export it again.` };
  }
}

parentPort?.on('message', async (job: ParseJob) => parentPort?.postMessage(await answer(job)));
