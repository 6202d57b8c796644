import { z } from 'zod';
import { type JsonObject, tryJson } from '../../core/json.ts';
import type { Message } from '../../core/messages.ts';
import type { ModelRequest } from '../../core/model.ts';
import { parseResearchTask, type ResearchTask } from '../../core/research-task.ts';

/** What the model does next: calls, or a final answer. */
export type Step = { name: string; input: JsonObject }[] | string;

export const sourceSchema = z.object({
  url: z.string(),
  title: z.string().catch(''),
  path: z.string().optional().catch(undefined),
});

export type Source = z.infer<typeof sourceSchema>;

/** A finished call. It has an `output` if it succeeded with the expected shape. */
export interface Exchange<Output> {
  input: Record<string, unknown>;
  output: Output | undefined;
  content: string;
}

/** The task in hand, and the calls made for it so far. */
export interface Conversation {
  task: ResearchTask;
  has(tool: string): boolean;
  callsOf<Output>(tool: string, schema: z.ZodType<Output>): Exchange<Output>[];
}

export function conversationOf({ messages, tools }: ModelRequest): Conversation {
  const start = taskPosition(messages);
  const request = messages[start];
  const text = request?.role === 'user' ? request.text : '';
  const since = messages.slice(start);
  return {
    task: parseResearchTask(text) ?? { topic: text },
    has: (tool) => tools.some(({ name }) => name === tool),
    callsOf: (tool, schema) =>
      since.flatMap((message, index) => {
        const asked = since[index - 1];
        if (message.role !== 'tool' || asked?.role !== 'assistant') return [];
        return message.results.flatMap(({ name, content, isError }, position) => {
          if (name !== tool) return [];
          const input = z.looseObject({}).catch({}).parse(asked.calls[position]?.input);
          const output = isError ? undefined : schema.safeParse(tryJson(content)).data;
          return [{ input, output, content }];
        });
      }),
  };
}

/** The first user message after the last final answer. One in mid-task cannot be understood. */
function taskPosition(messages: readonly Message[]): number {
  const afterAnswer = messages.findLastIndex((message, index) => {
    const before = messages[index - 1];
    return message.role === 'user' && before?.role === 'assistant' && before.calls.length === 0;
  });
  return Math.max(afterAnswer, 0);
}
