import { z } from 'zod';
import { describeRun } from '../../client/history.ts';
import type { RunEvent, RunStep } from '../../core/steps.ts';
import type { Backend } from '../backend.ts';
import { EVENT_ID, formatPosition, parseEventId } from '../events/position.ts';
import { resumeEvents } from '../events/resume-events.ts';
import { sendEvents } from '../events/send-events.ts';
import { abridge, type CallContent, contentReader } from '../events/step-content.ts';
import { type Api, eventStream, flag, runParams } from '../schemas.ts';

/** With `?content=true`, a call's events have its input and its result. */
export type StreamedEvent = RunEvent & { content?: CallContent };

const lastEventId = z
  .string()
  .regex(EVENT_ID, 'Last-Event-ID must be the id of an event of this stream.')
  .or(z.literal(''))
  .optional();

export function eventRoutes(api: Api, { temporal, store }: Backend): void {
  api.get(
    '/api/runs/:id/events',
    {
      schema: {
        summary: "Follow a run's steps and text",
        params: runParams,
        querystring: z.object({ content: flag }),
        headers: z.looseObject({ 'last-event-id': lastEventId }),
        response: {
          200: eventStream('step, steered, text, text-discarded and finished events.'),
          204: z.undefined().describe('The watcher already has the last event.'),
        },
      },
    },
    async ({ params: { id }, query, headers }, reply) => {
      const { client, link } = await temporal.open();
      const { ended, ...from } = parseEventId(headers['last-event-id']);
      // EventSource reconnects whenever a stream ends, until it gets a 204.
      if ((await describeRun(link, id)).runId === ended) return reply.code(204).send();
      const content = contentReader(store);

      await sendEvents(reply, {
        failure: (message) => `event: error\ndata: ${JSON.stringify({ type: 'error', message })}`,
        async *frames(signal) {
          const events = resumeEvents(client.watch(id, { signal }), content, from);
          for await (const { event, position } of events) {
            const sent: StreamedEvent = { ...event };
            if (query.content === 'true' && event.type === 'step' && event.step.kind === 'call')
              sent.content = shown(event.step, await content.call(event.step));
            const end = event.type === 'finished' ? `~${(await describeRun(link, id)).runId}` : '';
            yield `id: ${formatPosition(position)}${end}\nevent: ${event.type}\ndata: ${JSON.stringify(sent)}`;
          }
        },
      });
    },
  );
}

/** Whoever approves a call must see all of its input. */
function shown({ status }: RunStep, { input, output, error }: CallContent): CallContent {
  return {
    input: input === undefined || status === 'waiting' ? input : abridge(input),
    output: output === undefined ? undefined : abridge(output),
    error,
  };
}
