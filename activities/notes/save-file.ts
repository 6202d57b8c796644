import { scopeOf } from '../../src/core/protocol.ts';
import type { NoteWrite } from '../../src/core/store.ts';
import type { Services } from '../services.ts';
import { type Conversation, openCalls } from '../transcript/conversation.ts';
import { digest } from '../transcript/records.ts';

export interface FileWrite extends Omit<NoteWrite, 'mode'> {
  mode: 'create' | 'append' | 'overwrite';
}

export interface Saved {
  path: string;
  bytes: number;
  /** False if the file already held something of this run's, or of another's, that it still holds. */
  replaced: boolean;
}

/** A path that a run asked for, and the file that it was given. That file is the run's own. */
interface Claim {
  path: string;
}

function claimRef(key: string, path: string): string {
  return `${scopeOf(key)}/file-${digest(path)}`;
}

/** The run's own file for `path`, if it has one. `key` is any ref of the run. */
export async function ownFile(
  { records }: Services,
  key: string,
  path: string,
): Promise<string | undefined> {
  return (await records.find<Claim>(claimRef(key, path)))?.path;
}

/** Writes a new file under a free name, and makes it what `paths` mean to this run from now on. */
export async function claimFile(
  { store, records }: Services,
  write: Omit<NoteWrite, 'mode'>,
  paths: string[],
): Promise<Saved> {
  const saved = await store.notes.write({ ...write, mode: 'unique' });
  const claim: Claim = { path: saved.path };
  // The order lets an attempt that finds the asked-for path claimed rely on the other claim too.
  for (const path of new Set([saved.path, ...paths]))
    await records.put(claimRef(write.key, path), claim);
  return { ...saved, replaced: true };
}

/** The user's choice, or else the partial note that a resumed run's real note replaces. */
async function firstPath(
  services: Services,
  conversation: Conversation,
  { key, mode }: FileWrite,
): Promise<string | undefined> {
  const { research, notePath } = conversation.setup;
  if (!research || research.out) return research?.out;
  // Of several files written at once, none can be told to be the note.
  const writes = openCalls(conversation).filter((call) => call.name === 'write_file');
  if (writes.length !== 1 || mode === 'append') return undefined;
  return (await ownFile(services, key, notePath)) === undefined ? undefined : notePath;
}

/** Writes within the run's protection: research and forks never destroy another run's file. */
export async function saveFile(
  services: Services,
  conversation: Conversation,
  write: FileWrite,
): Promise<Saved> {
  const { setup, findings } = conversation;
  const { notes } = services.store;
  const replaced = write.mode !== 'append';
  if (!setup.protect) return { ...(await notes.write(write)), replaced };

  // The user's choice of name goes to the first file, whatever the model calls it.
  const out =
    findings.files.length === 0 ? await firstPath(services, conversation, write) : undefined;
  const path = out ?? write.path;
  const own = await ownFile(services, write.key, path);
  if (own !== undefined) {
    if (out) await services.records.put<Claim>(claimRef(write.key, write.path), { path: own });
    return {
      ...(await notes.write({ ...write, path: own, mode: replaced ? 'overwrite' : 'append' })),
      replaced,
    };
  }
  if (replaced || out) return await claimFile(services, { ...write, path }, [write.path, path]);
  if (setup.protect === 'replace') return { ...(await notes.write(write)), replaced };

  const content = ((await notes.read(path)) ?? '') + write.content;
  return await claimFile(services, { ...write, content }, [path]);
}
