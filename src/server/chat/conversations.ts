import { z } from 'zod';
import type { StartRunOptions } from '../../client/client.ts';
import { describeRun } from '../../client/history.ts';
import { type Link, unlessGone } from '../../client/link.ts';
import { readTimeline } from '../../client/read-run.ts';
import { HttpError } from '../errors.ts';
import type { Connected } from '../temporal-access.ts';

const MAX_WAITING = 20;

export const conversationIdSchema = z
  .string()
  .regex(/^[\w-]{1,100}$/, 'A conversation id has 1 to 100 ASCII letters, digits, _ and -.');

/** A conversation is nothing but its runs, one for each message, numbered from 1. */
export function runIdOf(conversation: string, number: number): string {
  return `chat-${conversation}.${number}`;
}

export function numberOf(conversation: string, runId: string): number | undefined {
  const number = Number(runId.slice(runId.lastIndexOf('.') + 1));
  return runId === runIdOf(conversation, number) ? number : undefined;
}

/** 0 if it has none. The index lags but skips runs that have expired; asking by id is exact. */
export async function newestNumber(link: Link, conversation: string): Promise<number> {
  const prefix = runIdOf(conversation, 0).slice(0, -1);
  const { executions } = await link.call((temporal) =>
    temporal.workflowService.listWorkflowExecutions({
      namespace: link.endpoint.namespace,
      query: `WorkflowId STARTS_WITH '${prefix}' AND ParentWorkflowId IS NULL`,
      pageSize: 20,
    }),
  );
  let newest = Math.max(
    0,
    ...executions.map(({ execution }) => numberOf(conversation, execution?.workflowId ?? '') ?? 0),
  );
  while (await describeRun(link, runIdOf(conversation, newest + 1)).catch(unlessGone)) newest += 1;
  return newest;
}

export interface Message extends Pick<StartRunOptions, 'agent' | 'sources' | 'web'> {
  text: string;
  /** Go on from the message with this number, and not from the newest. 0 starts afresh. */
  after?: number;
}

/** Starts a message's run once those before it have ended, and gives its id. */
export type Send = (to: Connected, conversation: string, message: Message) => Promise<string>;

/** A queue keeps this server's messages in order. Between servers, a run's id can be taken once. */
export function createSender(): Send {
  const queues = new Map<string, { tail: Promise<unknown>; waiting: number }>();
  return (connected, conversation, message) => {
    const queue = queues.get(conversation) ?? { tail: Promise.resolve(), waiting: 0 };
    if (queue.waiting >= MAX_WAITING) {
      throw new HttpError(
        429,
        `${MAX_WAITING} messages are waiting in this conversation. Wait for their answers.`,
      );
    }
    const started = queue.tail.then(() => start(connected, conversation, message));
    queue.waiting += 1;
    queue.tail = started
      .catch(() => undefined)
      .then(() => {
        queue.waiting -= 1;
        if (queue.waiting === 0) queues.delete(conversation);
      });
    queues.set(conversation, queue);
    return started;
  };
}

async function start(
  { client, link }: Connected,
  conversation: string,
  { text, after, ...options }: Message,
): Promise<string> {
  for (let newest = await newestNumber(link, conversation); ; newest += 1) {
    if (newest > 0) await client.result(runIdOf(conversation, newest)).catch(unlessGone);
    const { id, attached } = await client.startRun(text, {
      ...options,
      id: runIdOf(conversation, newest + 1),
      continue: await lastWithTranscript(link, conversation, Math.min(after ?? newest, newest)),
    });
    if (!attached) return id;
  }
}

/** A run that failed or was cancelled before its first step has no transcript to go on from. */
async function lastWithTranscript(
  link: Link,
  conversation: string,
  number: number,
): Promise<string | undefined> {
  let id = number > 0 ? runIdOf(conversation, number) : undefined;
  while (id) {
    const timeline = (await readTimeline(link, id).catch(unlessGone))?.timeline;
    if (timeline?.latestCheckpoint()) return id;
    id = timeline?.request.from?.id;
  }
  return undefined;
}
