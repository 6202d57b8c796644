import { z } from 'zod';

const Fields = z.record(z.string(), z.unknown());
const List = z.array(Fields);

const data = (value: unknown): string => `data: ${JSON.stringify(value)}\n\n`;
const event = (type: string, fields: object = {}): string =>
  `event: ${type}\n${data({ type, ...fields })}`;

/** The adapters always stream, so a reply that was recorded whole is replayed as events. */
export function asStream(api: string, recorded: string): string {
  const body = Fields.parse(JSON.parse(recorded));
  if (api === 'messages') return messageEvents(body).join('');
  if (api === 'responses') return responseEvents(body).join('');
  if (api === 'generate-content') return data(body);
  const choices = List.parse(body.choices).map(({ message, ...choice }) => ({
    ...choice,
    delta: message,
  }));
  return `${data({ ...body, choices })}data: [DONE]\n\n`;
}

function messageEvents({
  content,
  stop_reason,
  stop_details,
  ...message
}: Record<string, unknown>): string[] {
  return [
    event('message_start', { message: { ...message, content: [] } }),
    ...List.parse(content).flatMap((block, index) => [
      event('content_block_start', { index, content_block: block }),
      event('content_block_stop', { index }),
    ]),
    event('message_delta', { delta: { stop_reason, stop_details }, usage: message.usage }),
    event('message_stop'),
  ];
}

function responseEvents(response: Record<string, unknown>): string[] {
  return [
    event('response.created', { response }),
    ...List.parse(response.output).flatMap((item, output_index) => [
      event('response.output_item.added', { output_index, item }),
      ...List.parse(item.type === 'message' ? item.content : []).map(({ text }) =>
        event('response.output_text.delta', { item_id: item.id, delta: text }),
      ),
      event('response.output_item.done', { output_index, item }),
    ]),
    event(`response.${response.status}`, { response }),
  ];
}
