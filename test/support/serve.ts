import { type Project, until } from './project.ts';

export type Served = Awaited<ReturnType<typeof serve>>;

/** A `skillchain serve` process, once it listens. It ends with its project. */
export async function serve(
  project: Project,
  args: string[] = [],
  env: Record<string, string | undefined> = {},
) {
  const started = project.spawn(['serve', '--port', '0', ...args], { env });
  await until(() => started.stderr.includes('Server ready') || started.child.exitCode !== null);
  const url = /"url":"([^"]+)"/.exec(started.stderr)?.[1];
  if (!url) throw new Error(`The server exited:\n${started.stderr}`);

  async function call(method: string, path: string, body?: unknown, headers = {}) {
    const response = await fetch(url + path, {
      method,
      headers: { ...(body !== undefined && { 'content-type': 'application/json' }), ...headers },
      body: body === undefined ? undefined : JSON.stringify(body),
    });
    const text = await response.text();
    return { status: response.status, headers: response.headers, body: text && JSON.parse(text) };
  }

  return {
    url,
    port: new URL(url).port,
    kill: started.kill,
    call,
    get: (path: string, headers = {}) => call('GET', path, undefined, headers),
    post: (path: string, body?: unknown, headers = {}) => call('POST', path, body, headers),
    /** A run's server-sent events. Leaving the loop drops the connection. */
    async *events(id: string, lastId?: string) {
      const headers: Record<string, string> = lastId ? { 'last-event-id': lastId } : {};
      const { body } = await fetch(`${url}/api/runs/${id}/events`, { headers });
      let rest = '';
      for await (const text of body?.pipeThrough(new TextDecoderStream()) ?? []) {
        const frames = (rest + text).split('\n\n');
        rest = frames.pop() ?? '';
        for (const frame of frames) {
          const [, eventId, data] = /^id: (.*)\nevent: .*\ndata: (.*)$/.exec(frame) ?? [];
          if (data) yield { id: eventId, ...JSON.parse(data) };
        }
      }
    },
  };
}
