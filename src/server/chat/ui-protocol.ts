/** The part of the AI SDK's UI message stream, version 1, that the server writes. */

import type { ChatMetadata } from '../../core/chat.ts';
import type { Json } from '../../core/json.ts';
import type { RunStep } from '../../core/steps.ts';

type Marks = { skillchain: { discarded: true } };

export type UiChunk =
  | { type: 'start'; messageId: string; messageMetadata: ChatMetadata }
  | { type: 'start-step' | 'finish-step' }
  | { type: 'text-start'; id: string }
  | { type: 'text-delta'; id: string; delta: string }
  | { type: 'text-end'; id: string; providerMetadata?: Marks }
  | { type: 'data-step'; id: string; data: RunStep }
  | {
      type: 'tool-input-available';
      toolCallId: string;
      toolName: string;
      input: Json;
      title: string;
      providerExecuted: true;
    }
  | { type: 'tool-approval-request'; toolCallId: string; approvalId: string }
  | { type: 'tool-output-available'; toolCallId: string; output: Json }
  | { type: 'tool-output-error'; toolCallId: string; errorText: string }
  | { type: 'tool-output-denied'; toolCallId: string }
  | {
      type: 'finish';
      finishReason: 'stop' | 'length' | 'content-filter' | 'tool-calls' | 'error' | 'other';
      messageMetadata?: ChatMetadata;
    }
  | { type: 'error'; errorText: string };

export type UiPart = { type: string } & Record<string, unknown>;

export interface UiMessage {
  id: string;
  role: 'user' | 'assistant';
  metadata?: ChatMetadata;
  parts: UiPart[];
}
