import { createHash } from 'node:crypto';
import { demand, tokensIn } from './dialect.ts';
import type { ModelCall } from './replies.ts';

type Body = ModelCall['body'];

export interface ClaudeModel {
  /** USD per million tokens: input, output, cache read. */
  price: [number, number, number];
  cacheMinimum: number;
  forcedCalls?: boolean;
  bindsThinking?: boolean;
  window?: number;
  maxOutput?: number;
}

export const CLAUDE_MODELS: Record<string, ClaudeModel> = {
  'claude-fable-5-2': { price: [8, 40, 0.2], cacheMinimum: 512, bindsThinking: true },
  'claude-fable-5-1': { price: [10, 50, 0.25], cacheMinimum: 512, bindsThinking: true },
  'claude-opus-5-5': { price: [4, 20, 0.2], cacheMinimum: 512, bindsThinking: true },
  'claude-sonnet-5-5': { price: [2, 10, 0.1], cacheMinimum: 512, bindsThinking: true },
  'claude-haiku-5-5': {
    price: [0.1, 0.5, 0.01],
    cacheMinimum: 512,
    bindsThinking: true,
    forcedCalls: true,
  },
  'claude-opus-5': { price: [5, 25, 0.5], cacheMinimum: 512, forcedCalls: true },
  'claude-sonnet-5': { price: [2, 10, 0.2], cacheMinimum: 1024, forcedCalls: true },
  'claude-opus-4-6': { price: [5, 25, 0.5], cacheMinimum: 4096, forcedCalls: true },
  'claude-sonnet-4-6': { price: [3, 15, 0.3], cacheMinimum: 1024, forcedCalls: true },
  'claude-haiku-4-5': {
    price: [1, 5, 0.1],
    cacheMinimum: 4096,
    forcedCalls: true,
    window: 200_000,
    maxOutput: 64_000,
  },
};

const NAME = /^[\w-]{1,64}$/;

export function blocksOf(content: Body): Body[] {
  return typeof content === 'string' ? [{ type: 'text', text: content }] : (content ?? []);
}

export function checkSettings(body: Body, model: ClaudeModel) {
  for (const name of ['temperature', 'top_p', 'top_k'])
    demand(!(name in body), `${name}: not supported`);
  const limit = model.maxOutput ?? 128_000;
  demand(
    Number.isInteger(body.max_tokens) && body.max_tokens > 0 && body.max_tokens <= limit,
    `max_tokens: must be between 1 and ${limit}`,
  );
  const names = new Set<string>();
  for (const { name, input_schema: schema } of body.tools ?? []) {
    demand(NAME.test(name), `tools: the name "${name}" should match ${NAME}`);
    demand(!names.has(name), 'tools: Tool names must be unique.');
    names.add(name);
    demand(schema?.type === 'object', `tools.${name}.input_schema.type: should be 'object'`);
    demand(
      !(schema.oneOf || schema.anyOf || schema.allOf),
      `tools.${name}.input_schema: no oneOf, allOf or anyOf at the top level`,
    );
    for (const key of Object.keys(schema.properties ?? {})) {
      demand(/^[\w.-]{1,64}$/.test(key), `tools.${name}.input_schema: invalid property key`);
    }
  }
  const choice = body.tool_choice;
  if (choice?.type === 'any' || choice?.type === 'tool') {
    demand(model.forcedCalls, 'tool_choice: this model does not support forced tool use');
    demand(
      choice.type === 'any' ? names.size > 0 : names.has(choice.name),
      'tool_choice: no such tool',
    );
  }
}

export function checkMessages({ messages, system, tools }: Body) {
  const hasText = (text: string) =>
    demand(/\S/.test(text), 'text content blocks must contain non-whitespace text');
  for (const block of blocksOf(system)) hasText(block.text);
  demand(messages?.[0]?.role === 'user', 'messages: the first message must be from the user');
  const ids = new Set<string>();
  let open = new Set<string>();
  let lastType = '';

  for (const [at, { role, content }] of messages.entries()) {
    const blocks = blocksOf(content);
    demand(blocks.length > 0, `messages.${at}: all messages must have non-empty content`);
    demand(
      role === 'assistant' || lastType !== 'server_tool_use',
      `messages.${at}: a server tool is pending`,
    );
    const results = blocks.filter(({ type }) => type === 'tool_result');
    for (const [index, result] of results.entries()) {
      demand(
        role === 'user' && blocks[index] === result,
        `messages.${at}: tool_result blocks must open a user message`,
      );
      demand(
        open.delete(result.tool_use_id),
        `messages.${at}: unexpected tool_use_id found in tool_result blocks`,
      );
      demand(
        !result.is_error || result.content?.length,
        `messages.${at}: content cannot be empty if is_error is true`,
      );
      if (Array.isArray(result.content)) for (const { text } of result.content) hasText(text);
    }
    demand(
      open.size === 0,
      `messages.${at}: tool_use ids were found without tool_result blocks immediately after`,
    );
    open = new Set();
    for (const block of blocks) {
      if (block.type === 'text') hasText(block.text);
      if (block.type !== 'tool_use') continue;
      demand(tools?.length, 'Requests which include tool_use blocks must define tools');
      demand(
        /^[\w-]+$/.test(block.id) && NAME.test(block.name),
        `messages.${at}: invalid tool_use id or name`,
      );
      demand(!ids.has(block.id), `messages.${at}: tool_use ids must be unique`);
      demand(
        block.input?.constructor === Object,
        `messages.${at}: tool_use.input should be a valid dictionary`,
      );
      ids.add(block.id);
      open.add(block.id);
    }
    lastType = blocks.at(-1).type;
    demand(lastType !== 'thinking', `messages.${at}: the final block cannot be thinking`);
  }
  demand(
    messages.at(-1).role === 'user' || ['server_tool_use', 'compaction'].includes(lastType),
    'This model does not support assistant message prefill.',
  );
}

/** The prompt up to and including one block. */
export interface Prefix {
  hash: string;
  tokens: number;
  breakpoint: boolean;
}

export const sign = (model: string, prefixHash = '') => `signed:${model}:${prefixHash}`;

/** Walks tools, system and messages in the API's order, checking each thinking signature. */
export function readPrefixes(body: Body, model: ClaudeModel): Prefix[] {
  const prefixes: Prefix[] = [];
  const add = (place: string, { cache_control, ...block }: Body) => {
    const { hash = '', tokens = 0 } = prefixes.at(-1) ?? {};
    // A result's text is most of a prompt, and hashing it needs no JSON.
    const text = typeof block.content === 'string' ? block.content : '';
    const json = JSON.stringify(text ? { ...block, content: '' } : block);
    prefixes.push({
      hash: createHash('sha1')
        .update(hash + place + json)
        .update(text)
        .digest('base64'),
      tokens: tokens + tokensIn(json) + tokensIn(text),
      breakpoint: Boolean(cache_control),
    });
  };
  for (const tool of body.tools ?? []) add('tool', tool);
  for (const block of blocksOf(body.system)) add('system', block);
  for (const [at, { role, content }] of body.messages.entries()) {
    const expected = sign(body.model, prefixes.at(-1)?.hash);
    for (const block of blocksOf(content)) {
      if (block.type === 'thinking') {
        demand(!block.cache_control, `messages.${at}: thinking cannot have cache_control`);
        demand(
          block.signature?.startsWith('signed:'),
          `messages.${at}: Invalid \`signature\` in \`thinking\` block`,
        );
        const readable = block.signature.startsWith(sign(body.model));
        demand(
          !readable || !model.bindsThinking || block.signature === expected,
          `messages.${at}: this thinking block is bound to a different conversation`,
        );
      }
      add(role, block);
    }
  }
  const last = prefixes.at(-1);
  if (last && body.cache_control) last.breakpoint = true;
  demand(
    prefixes.filter(({ breakpoint }) => breakpoint).length <= 4,
    'A maximum of 4 blocks with cache_control may be provided.',
  );
  return prefixes;
}

/** Each breakpoint looks 20 blocks back for an entry, and writes one. Entries never expire. */
export function useCache(cache: Set<string>, prefixes: Prefix[], name: string, minimum: number) {
  const marked = prefixes.filter(({ breakpoint, tokens }) => breakpoint && tokens >= minimum);
  const hits = marked.flatMap((prefix) => {
    const at = prefixes.indexOf(prefix);
    return prefixes
      .slice(Math.max(0, at - 19), at + 1)
      .filter(({ hash }) => cache.has(name + hash));
  });
  for (const { hash } of marked) cache.add(name + hash);
  const cacheReadTokens = Math.max(0, ...hits.map(({ tokens }) => tokens));
  return { cacheReadTokens, cacheWriteTokens: (marked.at(-1)?.tokens ?? 0) - cacheReadTokens };
}
