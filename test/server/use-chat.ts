import { Chat } from '@ai-sdk/react';
import {
  DefaultChatTransport,
  isToolUIPart,
  lastAssistantMessageIsCompleteWithApprovalResponses,
  type UIMessage,
} from 'ai';

/** The object behind `useChat`, set up as the AI SDK's own documentation has it. */
export function openChat(url: string, id?: string, messages?: UIMessage[]) {
  return new Chat({
    id,
    messages,
    transport: new DefaultChatTransport({ api: `${url}/api/chat` }),
    sendAutomaticallyWhen: lastAssistantMessageIsCompleteWithApprovalResponses,
  });
}

export function textsOf(message: UIMessage | undefined) {
  return message?.parts.flatMap((part) => (part.type === 'text' ? part.text : [])) ?? [];
}

export function toolsOf(message: UIMessage | undefined) {
  return message?.parts.filter(isToolUIPart) ?? [];
}
