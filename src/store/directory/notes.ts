import fs from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import type { Notes, NoteWrite } from '../../core/store.ts';
import { type Guard, ignoring, makeFolders, readIfPresent } from '../files.ts';
import { notAFile, numberedPath, resolveNotePath, takenPath } from '../note-path.ts';
import {
  appendToNote,
  decodeNote,
  encodeContent,
  MAX_NOTE_BYTES,
  noteTooLarge,
} from '../note-text.ts';
import { entryAt, isWithin, locateNote, notesGuard } from '../notes-folder.ts';
import { ABSENT, createWriteOnce, fingerprint, type Replacement } from './write-once.ts';

type Listing = Awaited<ReturnType<Notes['list']>>;

export function directoryNotes(
  root: string,
  storeGuard: Guard,
  folder: string,
  cwd: string,
): Notes {
  const guard = notesGuard(folder);
  const writeOnce = createWriteOnce(root, 'notes');
  const shown = isWithin(cwd, folder) ? relative(cwd, folder) : folder;
  const resolve = (path: string): string => resolveNotePath(path, [shown, basename(folder)]);

  return {
    resolve,
    display: (path) => join(shown, path),

    write: (write) =>
      storeGuard(() => {
        const path = resolve(write.path);
        const data = encodeContent(write.content);
        return writeOnce({
          key: write.key,
          guard,
          async stagingFolder() {
            const parent = dirname(locateNote(folder, path));
            // A link to the notes folder itself has its parent outside.
            const home = fs.existsSync(folder) ? fs.realpathSync.native(folder) : folder;
            const staging = isWithin(home, parent) ? parent : home;
            await makeFolders(staging);
            return staging;
          },
          plan: () => plan(folder, { ...write, path }, data),
        });
      }),

    read: (path) =>
      guard(async () => {
        const data = await readNote(locateNote(folder, resolve(path)), path);
        return data && decodeNote(data);
      }),

    list: () => guard(() => listFolder(folder, '').sort((a, b) => (a.path < b.path ? -1 : 1))),
  };
}

async function plan(folder: string, write: NoteWrite, data: Buffer): Promise<Replacement> {
  if (write.mode === 'unique') {
    const parent = locateNote(folder, dirname(write.path));
    for (let number = 1; ; number++) {
      const path = numberedPath(write.path, number);
      const target = join(parent, basename(path));
      if (!entryAt(target)) return { path, target, before: ABSENT, data };
    }
  }
  const { path } = write;
  const target = locateNote(folder, path);
  const before = fingerprint(target);
  const entry = entryAt(target);
  if (!entry) return { path, target, before, data };
  if (!entry.isFile()) throw notAFile(path);
  if (write.mode === 'create') throw takenPath(path);
  const old = write.mode === 'append' ? await readNote(target, path) : undefined;
  const whole = old ? appendToNote(path, old, write.content) : data;
  return { path, target, before, data: whole, mode: entry.mode & 0o777 };
}

async function readNote(file: string, path: string): Promise<Buffer | undefined> {
  const entry = entryAt(file);
  if (!entry) return undefined;
  if (!entry.isFile()) throw notAFile(path);
  if (entry.size > MAX_NOTE_BYTES) throw noteTooLarge(path);
  return readIfPresent(file);
}

/** Ordinary files only: hidden names and links are left out. */
function listFolder(folder: string, prefix: string): Listing {
  const unreadable = prefix ? ['ENOENT', 'EACCES'] : ['ENOENT'];
  const names = ignoring(unreadable, () => fs.readdirSync(folder)) ?? [];
  return names.flatMap((name): Listing => {
    const entry = name.startsWith('.') ? undefined : entryAt(join(folder, name));
    const path = prefix + name;
    if (entry?.isDirectory()) return listFolder(join(folder, name), `${path}/`);
    return entry?.isFile() ? [{ path, bytes: entry.size, modifiedAt: entry.mtime }] : [];
  });
}
