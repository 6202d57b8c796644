import { isOpen } from '../../client/step-list.ts';
import type { RunResult, RunStatus } from '../../core/run.ts';
import type { RunEvent, RunStep } from '../../core/steps.ts';
import type { Store } from '../../core/store.ts';
import { resumeEvents } from '../events/resume-events.ts';
import { type ContentReader, contentReader } from '../events/step-content.ts';
import type { Connected } from '../temporal-access.ts';
import type { UiChunk } from './ui-protocol.ts';

/** The protocol cannot take text back, so a page that ignores our mark at least reads sensibly. */
const DISCARDED = '\n\n[This attempt was interrupted.]\n\n';

const FINISH_REASONS: Partial<
  Record<RunStatus, Extract<UiChunk, { type: 'finish' }>['finishReason']>
> = { completed: 'stop', partial: 'length', refused: 'content-filter', failed: 'error' };

export interface ReplyOptions {
  signal?: AbortSignal;
  /** Stay open while calls wait for approval. `useChat` expects the stream to end there. */
  keepOpen?: boolean;
  /** The calls that the client's message already has, when the stream continues it. */
  held?: readonly string[];
}

/** A run as one assistant message. */
export async function* uiChunks(
  { client }: Connected,
  store: Store,
  id: string,
  { signal, keepOpen, held = [] }: ReplyOptions,
): AsyncGenerator<UiChunk> {
  const content = contentReader(store);
  const writer = new ChunkWriter(id, content, held);
  let reachedTurn = 0;

  yield { type: 'start', messageId: id, messageMetadata: { id, status: 'running' } };
  for await (const { event } of resumeEvents(client.watch(id, { signal }), content)) {
    yield* writer.write(event);
    if (keepOpen || event.type !== 'step' || event.step.turn < reachedTurn) continue;
    if (!writer.onlyWaits()) continue;
    // A replay also passes through waits that are long over.
    const { steps } = await client.get(id);
    reachedTurn = steps.at(-1)?.turn ?? 0;
    if (!writer.isLevelWith(steps)) continue;
    yield* [{ type: 'finish-step' }, { type: 'finish', finishReason: 'tool-calls' }] as const;
    return;
  }
}

class ChunkWriter {
  private readonly steps = new Map<string, RunStep>();
  private readonly announced: Set<string>;
  private readonly heldTurn: number;
  private turn: number;
  private textId?: string;
  private texts = 0;

  constructor(
    private readonly runId: string,
    private readonly content: ContentReader,
    private readonly held: readonly string[],
  ) {
    this.announced = new Set(held);
    const turns = held.map((id) => Number.parseInt(id.slice(runId.length + 1), 10) || 0);
    this.heldTurn = turns.reduce((a, b) => Math.max(a, b), 0);
    this.turn = this.heldTurn;
  }

  onlyWaits(): boolean {
    const open = [...this.steps.values()].filter(isOpen);
    return open.length > 0 && open.every(({ status }) => status === 'waiting');
  }

  isLevelWith(steps: RunStep[]): boolean {
    const recent = steps.filter(({ turn }) => turn >= this.turn);
    return recent.every(({ key, status }) => this.steps.get(key)?.status === status);
  }

  async *write(event: RunEvent): AsyncGenerator<UiChunk> {
    if (event.type === 'step') yield* this.step(event.step);
    else if (event.type === 'finished') yield* this.finish(event.result);
    else if (event.type === 'steered' || event.turn <= this.heldTurn) return;
    else if (event.type === 'text') yield* this.text(event.text);
    else if (this.textId) {
      yield* this.text(DISCARDED);
      yield* this.endText({ providerMetadata: { skillchain: { discarded: true } } });
    }
  }

  private *text(delta: string): Generator<UiChunk> {
    if (!this.textId) {
      this.texts += 1;
      this.textId = `text-${this.texts}`;
      yield { type: 'text-start', id: this.textId };
    }
    yield { type: 'text-delta', id: this.textId, delta };
  }

  private *endText(marks: Partial<Extract<UiChunk, { type: 'text-end' }>>): Generator<UiChunk> {
    if (this.textId) yield { type: 'text-end', id: this.textId, ...marks };
    this.textId = undefined;
  }

  private async *step(step: RunStep): AsyncGenerator<UiChunk> {
    if (step.turn < this.heldTurn) return;
    if (step.turn > this.turn) {
      yield* this.endText({});
      if (this.turn > 0) yield { type: 'finish-step' };
      yield { type: 'start-step' };
      this.turn = step.turn;
      this.steps.clear();
    }
    const id = `${this.runId}.${step.key}`;
    this.steps.set(step.key, step);
    if (step.kind === 'turn' && step.finishedAt) yield* this.endText({});
    yield { type: 'data-step', id, data: step };
    if (step.kind === 'call') yield* this.call(step, id);
  }

  private async *call(step: RunStep, toolCallId: string): AsyncGenerator<UiChunk> {
    const { input = null, output, error } = await this.content.call(step);
    const { name: toolName, summary: title, status, preview = '', callId = '' } = step;
    const resumes = isOpen(step) && status !== 'waiting' && !this.held.includes(toolCallId);
    if (resumes || !this.announced.has(toolCallId)) {
      // `providerExecuted` tells the client that the call is not its to run.
      const call = { toolCallId, toolName, input, title, providerExecuted: true } as const;
      yield { type: 'tool-input-available', ...call };
      this.announced.add(toolCallId);
    }
    if (status === 'waiting' && !this.held.includes(toolCallId))
      yield { type: 'tool-approval-request', toolCallId, approvalId: callId };
    if (isOpen(step)) return;
    if (status === 'success')
      yield {
        type: 'tool-output-available',
        toolCallId,
        output: output === undefined ? preview : output,
      };
    else if (status === 'denied') yield { type: 'tool-output-denied', toolCallId };
    else {
      const errorText = error ?? (preview || 'The run ended before this call did.');
      yield { type: 'tool-output-error', toolCallId, errorText };
    }
  }

  private *finish({ text: _text, ...result }: RunResult): Generator<UiChunk> {
    yield* this.endText({});
    if (this.turn > 0) yield { type: 'finish-step' };
    const finishReason = FINISH_REASONS[result.status] ?? 'other';
    yield { type: 'finish', finishReason, messageMetadata: result };
    if (result.status === 'failed') yield { type: 'error', errorText: result.reason ?? '' };
  }
}
