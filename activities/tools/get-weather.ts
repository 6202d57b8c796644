import { z } from 'zod';
import type { Env } from '../../src/core/env.ts';
import { defineTool, type Tool } from '../../src/core/tool.ts';
import { choosePlace } from '../../src/sources/choose-place.ts';
import { Forecast, fetchForecast, findPlaces } from '../../src/sources/weather.ts';

const Input = z.object({
  city: z
    .string()
    .trim()
    .min(1)
    .max(200)
    .describe('The English name, with a region or country if needed: "Paris, Texas".'),
  units: z.enum(['metric', 'imperial', 'celsius', 'fahrenheit']).default('metric'),
});

const Output = z.object({
  city: z.string(),
  region: z.string().nullable(),
  country: z.string().nullable(),
  latitude: z.number(),
  longitude: z.number(),
  ...Forecast.shape,
  source: z.string(),
});

export function getWeather(env: Env): Tool<'get_weather', typeof Input, z.infer<typeof Output>> {
  return defineTool({
    name: 'get_weather',
    description:
      'The current weather in a city and its forecast for seven days. Use it in place of a web search for these. Do not use it for past weather or for climate.',
    input: Input,
    output: Output,
    summary: ({ city }) => `Weather in ${city}`,
    async execute({ city, units }, { signal }) {
      const [name = city, ...regions] = city
        .split(',')
        .map((part) => part.trim())
        .filter(Boolean);
      const place = choosePlace(name, regions, await findPlaces(env, name, signal));
      const system = units === 'imperial' || units === 'fahrenheit' ? 'imperial' : 'metric';
      return {
        city: place.name,
        region: place.admin1 ?? null,
        country: place.country ?? null,
        latitude: place.latitude,
        longitude: place.longitude,
        ...(await fetchForecast(env, place, system, signal)),
        source: 'Open-Meteo.com (CC BY 4.0)',
      };
    },
  });
}
