import type { ComponentType, ReactNode } from 'react';
import { z } from 'zod';
import type { BuiltInToolName } from '../../core/agent.ts';
import type { IconName } from '../ui/icon.tsx';
import { SavedNote, savedNoteSchema } from './saved-note.tsx';
import { SearchHits, searchHitsSchema } from './search-hits.tsx';
import { Source, sourceSchema } from './source.tsx';
import { Weather, weatherSchema } from './weather.tsx';

interface Card {
  icon: IconName;
  /** Undefined for an output of another shape, which then gets the generic card. */
  render(output: unknown): ReactNode | undefined;
}

/** The component's props are the schema's output, so the two cannot drift apart. */
function defineCard<Schema extends z.ZodObject>(
  icon: IconName,
  schema: Schema,
  Body: ComponentType<z.output<Schema>>,
): Card {
  return {
    icon,
    render(output) {
      const parsed = schema.safeParse(output);
      return parsed.success ? <Body {...parsed.data} /> : undefined;
    },
  };
}

const CARDS = {
  web_search: defineCard('search', searchHitsSchema, SearchHits),
  fetch_page: defineCard('page', sourceSchema, Source),
  write_file: defineCard('note', savedNoteSchema, SavedNote),
  get_weather: defineCard('cloud', weatherSchema, Weather),
  summarize_text: defineCard('lines', z.object({ summary: z.string() }), ({ summary }) => (
    <p className="excerpt">{summary}</p>
  )),
} satisfies Partial<Record<BuiltInToolName, Card>>;

/** A map, since the model supplies the name. */
export const cards: ReadonlyMap<string, Card> = new Map(Object.entries(CARDS));
