import { type CalendarSpecDescription, DAYS_OF_WEEK, MONTHS, type Range } from '@temporalio/client';

const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;

/** The ways in which a cron expression, as Temporal parsed it, will not do what it seems to say. */
export function calendarWarnings(
  calendar: CalendarSpecDescription,
  zone: string,
  now: number,
): string[] {
  const covers = (has: (value: number) => boolean, from: number, length: number): boolean =>
    Array.from({ length }, (_, index) => from + index).every(has);
  const { hour, day, weekday, matches } = matcher(calendar);
  const warnings: string[] = [];
  if (!covers(day, 1, 31) && !covers(weekday, 0, 7)) {
    warnings.push(
      'Temporal runs this only on days that match both the day of the month and the day of the week. Classic cron takes either.',
    );
  }
  // What runs every hour keeps its rhythm when the clocks change.
  if (covers(hour, 0, 24)) return warnings;

  for (const { from, to, skipped } of clockChanges(zone, now)) {
    let wall = from;
    while (wall < to && !matches(new Date(wall))) wall += MINUTE_MS;
    if (wall >= to) continue;
    const [date, time] = new Date(wall).toISOString().slice(0, 16).split('T');
    warnings.push(
      skipped
        ? `Daylight saving skips ${time} on ${date} in ${zone}, so that run will not happen. Choose another hour, or UTC.`
        : `Daylight saving repeats ${time} on ${date} in ${zone}, so that run will happen twice. Choose another hour, or UTC.`,
    );
  }
  return warnings;
}

type Test = (value: number) => boolean;

function matcher(
  calendar: CalendarSpecDescription,
): Record<'hour' | 'day' | 'weekday', Test> & { matches(wall: Date): boolean } {
  const hour = within(calendar.hour, Number);
  const minute = within(calendar.minute, Number);
  const day = within(calendar.dayOfMonth, Number);
  const month = within(calendar.month, (name) => MONTHS.indexOf(name));
  const weekday = within(calendar.dayOfWeek, (name) => DAYS_OF_WEEK.indexOf(name));
  const matches = (wall: Date): boolean =>
    minute(wall.getUTCMinutes()) &&
    hour(wall.getUTCHours()) &&
    day(wall.getUTCDate()) &&
    month(wall.getUTCMonth()) &&
    weekday(wall.getUTCDay());
  return { hour, day, weekday, matches };
}

function within<Unit>(ranges: Range<Unit>[], numberOf: (unit: Unit) => number): Test {
  return (value) =>
    ranges.some(({ start, end, step }) => {
      const first = numberOf(start);
      const last = Math.max(first, numberOf(end));
      return value >= first && value <= last && (value - first) % (step || 1) === 0;
    });
}

/** The wall-clock spans, written as if in UTC, that the zone skips or repeats within a year. */
function* clockChanges(
  timeZone: string,
  now: number,
): Generator<{ from: number; to: number; skipped: boolean }> {
  const format = new Intl.DateTimeFormat('sv-SE', {
    timeZone,
    dateStyle: 'short',
    timeStyle: 'short',
  });
  const offset = (time: number): number =>
    Date.parse(`${format.format(time).replace(' ', 'T')}Z`) - time;

  const start = now - (now % MINUTE_MS);
  for (let day = start; day < start + 366 * DAY_MS; day += DAY_MS) {
    const [before, after] = [offset(day), offset(day + DAY_MS)];
    if (before === after) continue;
    let change = day;
    while (offset(change) === before) change += MINUTE_MS;
    yield {
      from: change + Math.min(before, after),
      to: change + Math.max(before, after),
      skipped: after > before,
    };
  }
}
