import type { Env } from '../core/env.ts';
import { ModelError } from '../core/errors.ts';
import type { GenerateOptions, Model, ModelReply, ModelRequest } from '../core/model.ts';
import { createRedactor } from '../core/secrets.ts';
import { oneLine } from '../core/text.ts';
import { addUsage } from '../core/usage.ts';
import type { Adapter, AdapterReply, Exchange } from './adapter.ts';
import type { ModelProfile } from './catalog.ts';
import { classifyFailure, isStaleReasoning } from './failures.ts';
import { prepareHistory } from './history.ts';
import type { Provider } from './providers.ts';

/** Some providers send nothing while the model reasons or a local server reads the prompt. */
const DEFAULT_IDLE_SECONDS = 300;
const MAX_IDLE_SECONDS = 86_400;

interface ModelParts {
  id: string;
  adapter: Adapter;
  profile: ModelProfile;
  provider: Provider | undefined;
  env: Env;
}

/** Adds to an adapter what all providers share: limits, the idle timer, failure classes, cost. */
export function createModel({ id, adapter, profile, provider, env }: ModelParts): Model {
  const { contextWindow, maxOutputTokens, cost } = profile;
  const idleSeconds = idleSecondsOf(env);
  const redact = createRedactor(env);

  async function generate(request: ModelRequest, options: GenerateOptions): Promise<ModelReply> {
    options.signal.throwIfAborted();
    const controller = new AbortController();
    const { signal } = controller;
    const cancel = (): void => controller.abort(options.signal.reason);
    const giveUp = (): void => controller.abort(new Error(`nothing arrived for ${idleSeconds} s`));
    const timer = setTimeout(giveUp, idleSeconds * 1000);
    options.signal.addEventListener('abort', cancel);
    // A model object may ignore its signal.
    const aborted = new Promise<never>((_, reject) => signal.addEventListener('abort', reject));
    const exchange: Exchange = {
      signal,
      onText: (text) => void (text && !signal.aborted && options.onText?.(text)),
      onActivity: () => void timer.refresh(),
    };
    const limit = Math.max(1, Math.floor(Math.min(request.maxOutputTokens, maxOutputTokens)));

    try {
      const sending = send(adapter, { ...request, maxOutputTokens: limit }, exchange);
      return finish(await Promise.race([sending, aborted]));
    } catch (error) {
      options.signal.throwIfAborted();
      const cause = signal.aborted ? signal.reason : error;
      controller.abort();
      throw classifyFailure(cause, { id, provider, redact });
    } finally {
      clearTimeout(timer);
      options.signal.removeEventListener('abort', cancel);
    }
  }

  function finish({
    message,
    stop,
    stopDetail,
    tokens,
    extraPasses = [],
  }: AdapterReply): ModelReply {
    const passes = [tokens, ...extraPasses].map((pass) => ({
      inputTokens: 0,
      outputTokens: 0,
      costUsd: cost?.(pass) ?? 0,
    }));
    const finished = stop === 'end' || stop === 'tool_use';
    return {
      message,
      // Several providers report a plain stop after calls.
      stop: finished ? (message.calls.length > 0 ? 'tool_use' : 'end') : stop,
      ...(stopDetail && { stopDetail: oneLine(redact(stopDetail), 500) }),
      usage: {
        inputTokens: tokens.input,
        outputTokens: tokens.output,
        costUsd: addUsage(...passes).costUsd,
        cacheReadTokens: tokens.cacheRead,
        cacheWriteTokens: tokens.cacheWrite,
      },
    };
  }

  return { id, contextWindow, maxOutputTokens, priced: cost !== undefined, generate };
}

async function send(
  adapter: Adapter,
  request: ModelRequest,
  exchange: Exchange,
): Promise<AdapterReply> {
  const attempt = (withoutReasoning: boolean): Promise<AdapterReply> => {
    const messages = prepareHistory(request, adapter.provider, withoutReasoning);
    return adapter.send({ ...request, messages }, exchange);
  };
  try {
    return await attempt(false);
  } catch (error) {
    const replayed = request.messages.some(
      (message) => message.role === 'assistant' && message.native?.provider === adapter.provider,
    );
    if (!replayed || !isStaleReasoning(error)) throw error;
    const reply = await attempt(true);
    // This reply's reasoning is bound to the stripped history, so later turns must send the same.
    if (reply.message.native) reply.message.native.dropsEarlierReasoning = true;
    return reply;
  }
}

function idleSecondsOf(env: Env): number {
  const seconds = Number(env.SKILLCHAIN_MODEL_IDLE_SECONDS?.trim() || DEFAULT_IDLE_SECONDS);
  if (seconds > 0 && seconds <= MAX_IDLE_SECONDS) return seconds;
  throw new ModelError(
    'permanent',
    `Set SKILLCHAIN_MODEL_IDLE_SECONDS to a number above 0 and at most ${MAX_IDLE_SECONDS}.`,
  );
}
