import { createRequire } from 'node:module';
import { ToolError } from '../../core/errors.ts';
import { type HttpReply, ROBOT_NAME, retryAfterMs } from './http.ts';

interface Rules {
  isDisallowed(url: string, agent: string): boolean | undefined;
}

const KEEP_MS = 3_600_000;
const MAX_SITES = 500;
/** RFC 9309 asks for at least 500 KiB to be parsed. */
const MAX_PARSED_BYTES = 512 * 1024;

/**
 * Gives a check that throws unless the site's robots.txt lets us read a URL. As in RFC 9309, a
 * missing file allows everything, and a server error allows nothing for now.
 */
export function createRobotsCheck(
  download: (url: URL) => Promise<HttpReply>,
): (url: URL, signal: AbortSignal) => Promise<void> {
  const sites = new Map<string, { rules: Promise<Rules | undefined>; expires: number }>();

  async function load(origin: string): Promise<Rules | undefined> {
    const url = new URL('/robots.txt', origin);
    let reply: HttpReply;
    try {
      reply = await download(url);
    } catch (error) {
      // What is permanently wrong with the site itself will be reported for the page.
      if (error instanceof ToolError && !error.retryable) return undefined;
      throw error;
    }
    if (reply.status >= 500) {
      throw new ToolError(
        `${url.host} answered HTTP ${reply.status} for its robots.txt, so its pages cannot be read for now.`,
        {
          retryable: true,
          retryAfterMs: Math.min(retryAfterMs(reply.headers) ?? 0, 60_000) || undefined,
          hint: 'Use another source.',
        },
      );
    }
    if (reply.status >= 300) return undefined;
    // The package's own types describe an ES module, which it is not.
    const parse: (url: string, text: string) => Rules = createRequire(import.meta.url)(
      'robots-parser',
    );
    return parse(url.href, reply.body.toString('utf8', 0, MAX_PARSED_BYTES));
  }

  function rulesOf(origin: string): Promise<Rules | undefined> {
    const known = sites.get(origin);
    if (known && known.expires > Date.now()) return known.rules;
    const [oldest] = sites.keys();
    if (oldest && sites.size >= MAX_SITES) sites.delete(oldest);
    const rules = load(origin);
    sites.set(origin, { rules, expires: Date.now() + KEEP_MS });
    rules.catch(() => sites.delete(origin));
    return rules;
  }

  return async (url, signal) => {
    signal.throwIfAborted();
    // Callers share the download, so one that is cancelled leaves without stopping it.
    const rules = await new Promise<Rules | undefined>((resolve, reject) => {
      const leave = (): void => reject(signal.reason);
      signal.addEventListener('abort', leave);
      void rulesOf(url.origin)
        .then(resolve, reject)
        .then(() => signal.removeEventListener('abort', leave));
    });
    if (rules?.isDisallowed(url.href, ROBOT_NAME)) {
      throw new ToolError(`The robots.txt of ${url.host} does not allow reading ${url.pathname}.`, {
        hint: 'Use another source.',
      });
    }
  };
}
