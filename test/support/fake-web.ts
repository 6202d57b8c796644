import { once } from 'node:events';
import {
  createServer,
  type IncomingHttpHeaders,
  type IncomingMessage,
  type OutgoingHttpHeaders,
  type ServerResponse,
} from 'node:http';
import type { AddressInfo } from 'node:net';
import { text as readText } from 'node:stream/consumers';

/** Served as an HTML page with a menu and a footer. Blank lines in `text` separate paragraphs. */
export interface FakeArticle {
  title: string;
  text: string;
}

export interface FakeReply {
  status?: number;
  headers?: OutgoingHttpHeaders;
  body?: string | Uint8Array;
}

/** Returns what to serve, or returns nothing and answers through `response` itself. */
export type FakeHandler = (request: IncomingMessage, response: ServerResponse) => unknown;
export type FakePage = FakeArticle | FakeReply | FakeHandler;

export interface FakeRequest {
  method: string;
  path: string;
  query: Record<string, string>;
  headers: IncomingHttpHeaders;
  body: string;
}

export interface FakeWeb {
  url: string;
  /** Makes this server the only search provider, the weather service and an allowed host. */
  env: Record<string, string>;
  /** By path. Change it at any time. An entry also replaces a built-in route, such as `/search`. */
  pages: Record<string, FakePage>;
  /** Every request so far, those for robots.txt included. */
  requests: FakeRequest[];
  close(): Promise<void>;
}

export interface FakeWebOptions {
  pages?: Record<string, FakePage>;
  /** The paths (or whole URLs) that a query finds. By default, every article. */
  search?: (query: string) => string[];
}

const PLACES = [
  {
    name: 'London',
    admin1: 'England',
    country: 'United Kingdom',
    country_code: 'GB',
    latitude: 51.5,
    longitude: -0.1,
  },
  {
    name: 'Paris',
    admin1: 'Île-de-France',
    country: 'France',
    country_code: 'FR',
    latitude: 48.9,
    longitude: 2.3,
  },
  {
    name: 'Paris',
    admin1: 'Texas',
    country: 'United States',
    country_code: 'US',
    latitude: 33.7,
    longitude: -95.6,
  },
  {
    name: 'Tokyo',
    admin1: 'Tokyo',
    country: 'Japan',
    country_code: 'JP',
    latitude: 35.7,
    longitude: 139.7,
  },
];

export function jsonReply(
  value: unknown,
  status = 200,
  headers: OutgoingHttpHeaders = {},
): FakeReply {
  return {
    status,
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(value),
  };
}

export function htmlReply(
  body: string | Uint8Array,
  status = 200,
  headers: OutgoingHttpHeaders = {},
): FakeReply {
  return { status, headers: { 'content-type': 'text/html', ...headers }, body };
}

/** A web site, a SearXNG instance and Open-Meteo (London, Paris, Tokyo; 18 °C) on one loopback port. */
export async function startFakeWeb({ pages = {}, search }: FakeWebOptions = {}): Promise<FakeWeb> {
  const requests: FakeRequest[] = [];

  function builtIn({ path, query }: FakeRequest): FakeReply {
    if (path === '/v1/forecast')
      return jsonReply(forecast(query.temperature_unit === 'fahrenheit'));
    if (path === '/v1/search') {
      const start = query.name?.toLowerCase() ?? '';
      const results = PLACES.filter(({ name }) => name.toLowerCase().startsWith(start));
      return jsonReply(results.length > 0 ? { results } : { generationtime_ms: 0.1 });
    }
    if (path !== '/search') return { status: 404, body: 'Not found' };
    const paths =
      search?.(query.q ?? '') ?? Object.keys(web.pages).filter((key) => isArticle(web.pages[key]));
    const results = paths.map((found) => {
      const page = web.pages[found];
      const { title, text } = isArticle(page) ? page : { title: found, text: '' };
      return { url: new URL(found, web.url).href, title, content: text.slice(0, 160) };
    });
    return jsonReply({ results, unresponsive_engines: [] });
  }

  const server = createServer(async (request, response) => {
    const { pathname: path, searchParams } = new URL(request.url ?? '/', web.url);
    const { method = 'GET', headers } = request;
    const body = await readText(request).catch(() => '');
    const seen = { method, path, query: Object.fromEntries(searchParams), headers, body };
    requests.push(seen);
    const page = web.pages[path] ?? builtIn(seen);
    const served = typeof page === 'function' ? await page(request, response) : page;
    const reply = isArticle(served) ? articleReply(served) : served;
    if (isReply(reply)) response.writeHead(reply.status ?? 200, reply.headers).end(reply.body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  const web: FakeWeb = {
    url,
    env: {
      SKILLCHAIN_SEARCH: 'searxng',
      SKILLCHAIN_SEARXNG_URL: url,
      SKILLCHAIN_ALLOW_HOSTS: new URL(url).host,
      SKILLCHAIN_OPEN_METEO_URL: url,
    },
    pages,
    requests,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
  return web;
}

function isReply(value: unknown): value is FakeReply {
  return typeof value === 'object' && value?.constructor === Object;
}

function isArticle(value: unknown): value is FakeArticle {
  return isReply(value) && 'text' in value;
}

function articleReply({ title, text }: FakeArticle): FakeReply {
  const escaped = (words: string): string => words.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  const paragraphs = text.split(/\n{2,}/).map((paragraph) => `<p>${escaped(paragraph)}</p>`);
  return htmlReply(`<!doctype html><html><head><meta charset="utf-8"><title>${escaped(title)}</title></head>
<body><nav><a href="/">Home</a> <a href="/about">About us</a></nav>
<main><article><h1>${escaped(title)}</h1>${paragraphs.join('\n')}</article></main>
<footer>All rights reserved.</footer></body></html>`);
}

function forecast(imperial: boolean): unknown {
  const degrees = (celsius: number): number =>
    imperial ? Math.round(celsius * 18 + 320) / 10 : celsius;
  return {
    timezone: 'GMT',
    current_units: {
      temperature_2m: imperial ? '°F' : '°C',
      wind_speed_10m: imperial ? 'mp/h' : 'km/h',
    },
    current: {
      time: '2026-06-01T12:00',
      temperature_2m: degrees(18),
      apparent_temperature: degrees(17),
      relative_humidity_2m: 60,
      wind_speed_10m: imperial ? 10 : 16,
      weather_code: 2,
    },
    daily: {
      time: ['2026-06-01', '2026-06-02'],
      weather_code: [2, 61],
      temperature_2m_max: [degrees(20), degrees(15)],
      temperature_2m_min: [degrees(10), degrees(5)],
      precipitation_probability_max: [10, 80],
    },
  };
}
