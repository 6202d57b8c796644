import type { Evidence } from '../../src/core/sources.ts';
import { clip } from '../../src/core/text.ts';
import type { ConversationState, Findings, Snapshot } from '../../src/core/transcript.ts';
import type { CitationFault } from '../../src/sources/citations/check-citations.ts';
import type { Services } from '../services.ts';

/** How often a note or an answer goes back to the model. */
export const MAX_REJECTIONS = 2;
const MAX_LISTED_FAULTS = 30;

export interface Review {
  faults: CitationFault[];
  /** The note with each fault marked `[unverified]`. */
  marked: string;
  /** The URLs of the sources that it cites. */
  cited: string[];
  /** Whether the run read anything, or the note cites a search hit. */
  usable: boolean;
}

export function loadEvidence({ records }: Services, { sources }: Findings): Promise<Evidence[]> {
  return Promise.all(
    sources.map(async ({ url, title, label, aliases, snapshot: ref, snippets }) => {
      const snapshot = ref === undefined ? undefined : await records.get<Snapshot>(ref);
      const texts = snapshot ? [snapshot.text, ...snippets] : snippets;
      return { url, title, label, aliases, read: snapshot !== undefined, texts };
    }),
  );
}

export async function reviewNote(
  services: Services,
  { setup, findings }: ConversationState,
  note: string,
): Promise<Review> {
  const [evidence, { checkCitations }, { markUnverified }] = await Promise.all([
    loadEvidence(services, findings),
    import('../../src/sources/citations/check-citations.ts'),
    import('../../src/sources/citations/mark-unverified.ts'),
  ]);
  const { faults, cited } = checkCitations(note, evidence, { topic: setup.title });
  const usable = cited.length > 0 || evidence.some((source) => source.read);
  return { faults, cited, usable, marked: markUnverified(note, faults) };
}

export function mendingRequest(faults: CitationFault[]): string {
  const lines = faults.slice(0, MAX_LISTED_FAULTS).map((fault) => `- ${clip(fault.message, 400)}`);
  return `The note was not saved, because these citations could not be verified:\n${lines.join('\n')}\nMend or remove each, then save the note with write_file.`;
}
