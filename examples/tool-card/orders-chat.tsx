// A chat for your own React app, with a card of your own for the tool of ../custom-tool.
// In that folder, run `skillchain up --allow-origin http://localhost:5173` (your app's origin).
import { useChat } from '@ai-sdk/react';
import { DefaultChatTransport, type ToolUIPart, type UIMessage } from 'ai';
import { type ReactNode, useState } from 'react';
import type { ChatData, ChatMetadata, z } from 'skillchain';
import type { lookupOrder } from '../custom-tool/skillchain.config.ts';

// The types come from the tool itself. Only types are imported, so none of it reaches the browser.
type Tools = {
  lookup_order: {
    input: z.input<typeof lookupOrder.input>;
    output: Awaited<ReturnType<typeof lookupOrder.execute>>;
  };
};
type Message = UIMessage<ChatMetadata, ChatData, Tools>;

function OrderCard({ part }: { part: ToolUIPart<Tools> }): ReactNode {
  switch (part.state) {
    case 'output-available':
      return (
        <p>
          Order {part.input.orderId} is <strong>{part.output.status}</strong>.
        </p>
      );
    case 'output-error':
      return <p role="alert">{part.errorText}</p>;
    default:
      return <p>Looking up {part.input?.orderId}…</p>;
  }
}

function Parts({ message }: { message: Message }): ReactNode {
  return message.parts.map((part, index) => {
    const key = `${message.id}-${index}`;
    if (part.type === 'tool-lookup_order') return <OrderCard key={key} part={part} />;
    // Text from an attempt that was tried again is marked, and does not count.
    if (part.type !== 'text' || part.providerMetadata?.skillchain?.discarded) return null;
    return <p key={key}>{part.text}</p>;
  });
}

export function OrdersChat({ api = 'http://127.0.0.1:3000/api/chat' }): ReactNode {
  const [text, setText] = useState('');
  const { messages, sendMessage, error } = useChat<Message>({
    transport: new DefaultChatTransport({ api }),
  });
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        void sendMessage({ text });
        setText('');
      }}
    >
      {messages.map((message) => (
        <Parts key={message.id} message={message} />
      ))}
      {error && <p role="alert">{error.message}</p>}
      <input aria-label="Message" value={text} onChange={(event) => setText(event.target.value)} />
    </form>
  );
}
