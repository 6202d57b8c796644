import type { StreamedEvent } from '../../server/routes/events.ts';
import { ApiError, request, runPath } from '../api.ts';

const RECONNECT_MS = 1000;

type Frame = StreamedEvent | { type: 'error'; message: string };

/**
 * Passes on a run's events until the last, and picks up where it was after a lost connection.
 * It uses `fetch`, since `EventSource` cannot send the token.
 */
export async function followRun(
  id: string,
  signal: AbortSignal,
  onEvent: (event: StreamedEvent) => void,
): Promise<void> {
  let lastId = '';
  while (!signal.aborted) {
    try {
      const headers = { 'last-event-id': lastId };
      const { body } = await request(runPath(id, '/events?content=true'), { headers, signal });
      for await (const frame of framesOf(body)) {
        const [, data] = /(?:^|\n)data: ([^\n]*)/.exec(frame) ?? [];
        const event: Frame | undefined = data ? JSON.parse(data) : undefined;
        if (!event || event.type === 'error') continue;
        lastId = /^id: (.*)/.exec(frame)?.[1] ?? lastId;
        onEvent(event);
        if (event.type === 'finished') return;
      }
    } catch (error) {
      if (error instanceof ApiError && !error.isPassing) throw error;
    }
    await new Promise((resolve) => setTimeout(resolve, RECONNECT_MS));
  }
}

async function* framesOf(body: Response['body']): AsyncGenerator<string> {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (let read = await reader?.read(); read && !read.done; read = await reader?.read()) {
    const frames = (rest + read.value).split('\n\n');
    rest = frames.pop() ?? '';
    yield* frames;
  }
}
