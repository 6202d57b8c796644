import { escapeMarkdown } from '../../src/core/language/markdown.ts';
import type { Ending } from '../../src/core/limits.ts';
import type { CallRecord } from '../../src/core/transcript.ts';
import type { Services } from '../services.ts';
import type { Conversation } from '../transcript/conversation.ts';
import { ownContent } from './own-content.ts';
import { loadEvidence, reviewNote } from './review-note.ts';
import { ownFile, saveFile } from './save-file.ts';

export const IS_PROSE = /\.(md|markdown|txt)$|(^|\/)[^.]+$/i;

export interface FinalNote {
  /** Every file of the run, the note included. */
  files: string[];
  answer: string;
  cited: string[];
  unverified: number;
  noEvidence?: true;
  /** The model wrote no note, so ours lists what it had read. */
  unwritten?: true;
}

/** Sees to it that a run which owes a note has one, and that a research note ends with its sources. */
export async function finalizeNote(
  services: Services,
  conversation: Conversation,
  key: string,
  ending: Ending,
): Promise<FinalNote> {
  const { setup, findings, answer } = conversation;
  const final: FinalNote = {
    files: findings.files.map((file) => file.path),
    answer,
    cited: [],
    unverified: findings.files.reduce((sum, file) => sum + file.unverified, 0),
  };
  if (ending.status === 'refused' || setup.depth > 0) return final;

  if (findings.files.length > 0) {
    const note = setup.research && findings.files.find((file) => IS_PROSE.test(file.path));
    if (!note) return final;
    await addSources(services, conversation, key, note.path);
    const { cited } = await reviewNote(services, conversation, await ownContent(services, note));
    return { ...final, cited };
  }
  if (setup.research?.noteRequired) return await saveResearch(services, conversation, key, ending);
  if (!ending.limit || findings.toolsUsed.length === 0) return final;
  const content = await foundSoFar(services, conversation, ending);
  return { ...final, files: [await saveNew(services, conversation, key, content)] };
}

/** The model saved nothing: its answer, its last draft or what it read becomes the note. */
async function saveResearch(
  services: Services,
  conversation: Conversation,
  key: string,
  ending: Ending,
): Promise<FinalNote> {
  const { findings, answer } = conversation;
  const draft =
    findings.draft && (await services.records.get<CallRecord>(findings.draft)).effects.rejected;
  const answered = ending.limit ? '' : answer;
  const written = draft && draft.content.length > answered.length * 2 ? draft.content : answered;

  const { marked, cited, faults, usable } = await reviewNote(services, conversation, written);
  const shown = written === answer ? marked : answer;
  // A run that a limit stopped may have only hits, and those are what it has found.
  if (!usable && !(ending.limit && findings.sources.length > 0)) {
    return { files: [], answer: shown, cited: [], unverified: 0, noEvidence: true };
  }
  const unwritten = written.trim() === '' || undefined;
  const body = unwritten ? await foundSoFar(services, conversation, ending) : marked;
  const path = await saveNew(
    services,
    conversation,
    key,
    await completed(services, conversation, body),
  );
  return { files: [path], answer: shown, cited, unverified: faults.length, unwritten };
}

async function foundSoFar(
  services: Services,
  conversation: Conversation,
  ending: Ending,
): Promise<string> {
  return (await import('./partial-note.ts')).partialNote(services, conversation, ending);
}

async function saveNew(
  services: Services,
  conversation: Conversation,
  key: string,
  content: string,
): Promise<string> {
  const { setup } = conversation;
  const state = {
    ...conversation,
    setup: { ...setup, protect: setup.protect ?? ('replace' as const) },
  };
  return (await saveFile(services, state, { key, path: setup.notePath, content, mode: 'create' }))
    .path;
}

/** Appends where it can, so that nothing that others have added to the file is lost. */
async function addSources(
  services: Services,
  conversation: Conversation,
  key: string,
  path: string,
): Promise<void> {
  const { notes } = services.store;
  const isOwn = (await ownFile(services, key, path)) === path;
  const current = isOwn ? ((await notes.read(path)) ?? '') : '';
  const whole = await completed(services, conversation, current);
  await notes.write(
    whole.startsWith(current)
      ? { key, path, mode: 'append', content: isOwn ? whole.slice(current.length) : `\n\n${whole}` }
      : { key, path, mode: 'overwrite', content: whole },
  );
}

/** The note with what was missed, then its sources. */
async function completed(
  services: Services,
  { findings }: Conversation,
  note: string,
): Promise<string> {
  const { withSources, withoutSources } = await import(
    '../../src/sources/citations/sources-section.ts'
  );
  const gaps = [
    ...findings.failedBranches.map((branch) => `This branch did not complete: ${branch}`),
    ...findings.skipped.map((skipped) => `Skipped: ${skipped}`),
  ]
    .map((gap) => `- ${escapeMarkdown(gap)}`)
    .filter((line) => !note.includes(line));
  const body =
    gaps.length > 0
      ? `${withoutSources(note).trimEnd()}\n\n## Not covered\n\n${gaps.join('\n')}\n`
      : note;
  return withSources(body, await loadEvidence(services, findings));
}
