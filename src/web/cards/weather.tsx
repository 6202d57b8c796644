import type { ReactNode } from 'react';
import { z } from 'zod';

const measured = z.number().nullable();
export const weatherSchema = z.object({
  city: z.string(),
  country: z.string().nullable(),
  temperatureUnit: z.string(),
  windSpeedUnit: z.string(),
  current: z
    .object({
      temperature: z.number(),
      conditions: z.string(),
      humidityPercent: measured,
      windSpeed: measured,
    })
    .nullable(),
  days: z.array(
    z.object({ date: z.iso.date(), high: measured, low: measured, conditions: z.string() }),
  ),
  source: z.string(),
});

const WEEKDAY = new Intl.DateTimeFormat(undefined, { weekday: 'short', timeZone: 'UTC' });
const degrees = (value: number | null): string => (value === null ? '–' : `${Math.round(value)}°`);

export function Weather(weather: z.infer<typeof weatherSchema>): ReactNode {
  const { city, country, current, days } = weather;
  const facts = current && [
    current.conditions,
    current.windSpeed !== null && `wind ${current.windSpeed} ${weather.windSpeedUnit}`,
    current.humidityPercent !== null && `humidity ${current.humidityPercent}%`,
  ];
  return (
    <>
      <div className="row">
        {current && (
          <strong className="temperature">
            {Math.round(current.temperature)}
            {weather.temperatureUnit}
          </strong>
        )}
        <div>
          <p className="strong">{[city, country].filter(Boolean).join(', ')}</p>
          <p className="muted">{facts?.filter(Boolean).join(' · ')}</p>
        </div>
      </div>
      <ul className="days">
        {days.map(({ date, high, low, conditions }) => (
          <li key={date}>
            <span className="strong">{WEEKDAY.format(new Date(date))}</span>
            <span>
              {degrees(high)} <span className="muted">{degrees(low)}</span>
            </span>
            <small className="muted">{conditions}</small>
          </li>
        ))}
      </ul>
      <small className="muted">{weather.source}</small>
    </>
  );
}
