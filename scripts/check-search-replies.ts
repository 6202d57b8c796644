// Serves each recorded reply on loopback, and checks what the product makes of it.
import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { messageOf } from '#src/core/errors';
import { createWebSearch, SearchError } from '#src/sources/search/web-search';
import { fetchForecast, findPlaces } from '#src/sources/weather';
import { startFakeWeb } from '../test/support/fake-web.ts';

const Recording = z.object({
  file: z.string(),
  service: z.string(),
  status: z.number(),
  contentType: z.string(),
  expect: z.object({
    outcome: z.enum(['results', 'empty', 'blocked', 'error', 'unrecognised']),
    results: z.array(z.record(z.string(), z.unknown())).optional(),
    message: z.string().optional(),
    timezone: z.string().optional(),
    current: z.record(z.string(), z.unknown()).optional(),
    days: z.number().optional(),
  }),
});
type Recording = z.infer<typeof Recording>;
type Observed = Recording['expect'];

const ROUTES = [
  '/html/',
  '/res/v1/web/search',
  '/search',
  '/w/api.php',
  '/v1/search',
  '/v1/forecast',
];
const { signal } = new AbortController();

function listed(results: Record<string, unknown>[]): Observed {
  return { outcome: results.length > 0 ? 'results' : 'empty', results };
}

async function observe(service: string, url: string): Promise<Observed> {
  const weather = { SKILLCHAIN_OPEN_METEO_URL: url };
  if (service === 'open-meteo-geocoding') {
    const places = await findPlaces(weather, 'a city', signal);
    return listed(
      places.map(({ name, country_code, latitude, longitude }) => ({
        name,
        country_code,
        latitude,
        longitude,
      })),
    );
  }
  if (service === 'open-meteo-forecast') {
    const forecast = await fetchForecast(weather, { latitude: 0, longitude: 0 }, 'metric', signal);
    const { time, temperature, weatherCode } = forecast.current ?? {};
    const current = {
      time,
      temperature_2m: temperature,
      unit: forecast.temperatureUnit,
      weather_code: weatherCode,
    };
    return { outcome: 'results', timezone: forecast.timezone, days: forecast.days.length, current };
  }
  const provider = service.replace(/-.*/, '').toUpperCase();
  const search = createWebSearch({
    SKILLCHAIN_SEARCH: provider,
    [`SKILLCHAIN_${provider}_URL`]: url,
    [`${provider}_API_KEY`]: 'not-a-real-key',
  });
  const { results } = await search.search('a query', 100, signal).finally(search.close);
  // Wikipedia's links are built on the service's address.
  return listed(
    results.map((hit) => ({
      url: hit.url.replace(url, 'https://en.wikipedia.org'),
      title: hit.title,
    })),
  );
}

function failed(error: unknown): Observed {
  const message = messageOf(error);
  const blocked = error instanceof SearchError && error.outcome === 'blocked';
  const outcome = blocked ? 'blocked' : /unrecognised/.test(message) ? 'unrecognised' : 'error';
  return { outcome, message, results: [] };
}

async function check(recording: Recording, body: Buffer, status: number): Promise<void> {
  const reply = { status, headers: { 'content-type': recording.contentType }, body };
  const web = await startFakeWeb({
    pages: Object.fromEntries(ROUTES.map((route) => [route, reply])),
  });
  const observed = await observe(recording.service, web.url).catch(failed).finally(web.close);
  const { message = '', ...expected } = recording.expect;
  assert.deepEqual(observed, { ...observed, ...expected });
  assert.ok((observed.message ?? '').includes(message), `The error lacks: ${message}`);
}

const folder = process.argv[2];
if (!folder || !existsSync(join(folder, 'index.json'))) {
  console.error('Usage: npm run check:search -- <folder with index.json and recorded replies>');
  process.exit(2);
}

const recordings = z
  .array(Recording)
  .parse(JSON.parse(readFileSync(join(folder, 'index.json'), 'utf8')));
let passed = 0;
for (const recording of recordings) {
  const body = readFileSync(join(folder, recording.file));
  try {
    await check(recording, body, recording.status);
    // A challenge also comes with status 200.
    if (recording.expect.outcome === 'blocked') await check(recording, body, 200);
    passed++;
    console.log(`ok    ${recording.file}: ${recording.expect.outcome}`);
  } catch (error) {
    console.log(`FAIL  ${recording.file}: ${messageOf(error)}`);
  }
}
console.log(`${passed} of ${recordings.length} replies gave their expected value.`);
process.exitCode = passed === recordings.length ? 0 : 1;
