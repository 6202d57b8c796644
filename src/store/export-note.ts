import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { makeFolders, removeIfPresent, succeeds, syncFolder, writeNewFile } from './files.ts';
import { numberedPath, resolveNotePath } from './note-path.ts';
import { entryAt, locateNote, notesGuard, stagingPath } from './notes-folder.ts';

/**
 * Saves a note that came from another machine, and returns its path within `notesFolder`. A file
 * with the same content is reused; any other keeps its name, and the note takes the next free one.
 */
export function exportNote(notesFolder: string, path: string, content: string): Promise<string> {
  return notesGuard(notesFolder)(async () => {
    const wanted = resolveNotePath(path, [basename(notesFolder)]);
    locateNote(notesFolder, wanted);
    const folder = locateNote(notesFolder, dirname(wanted));
    await makeFolders(folder);
    const data = Buffer.from(content);
    const staged = stagingPath(folder, randomUUID());
    try {
      await writeNewFile(staged, data);
      for (let number = 1; ; number++) {
        const candidate = numberedPath(wanted, number);
        const target = join(folder, basename(candidate));
        if (succeeds(['EEXIST'], () => place(staged, target)) || holds(target, data)) {
          await syncFolder(folder);
          return candidate;
        }
      }
    } finally {
      removeIfPresent(staged);
    }
  });
}

/** Never replaces the target. Copies where the file system has no hard links. */
function place(staged: string, target: string): void {
  if (succeeds(['EPERM', 'ENOTSUP'], () => fs.linkSync(staged, target))) return;
  fs.copyFileSync(staged, target, fs.constants.COPYFILE_EXCL);
}

function holds(path: string, data: Buffer): boolean {
  const entry = entryAt(path);
  return (
    entry?.isFile() === true && entry.size === data.length && data.equals(fs.readFileSync(path))
  );
}
