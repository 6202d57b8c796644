import fs from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { fileGuard, type Guard, ignoring } from './files.ts';
import { notAFile, refusedPath } from './note-path.ts';

export function notesGuard(folder: string): Guard {
  return fileGuard(`The notes folder ${folder}`, 'SKILLCHAIN_NOTES');
}

export function isWithin(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return route.split(sep)[0] !== '..' && !isAbsolute(route);
}

/**
 * Where a resolved path really is, whether or not it exists yet. Links are followed only while they
 * stay in the folder, which may itself be a link.
 */
export function locateNote(folder: string, path: string): string {
  const root = ignoring(['ENOENT'], () => fs.realpathSync.native(folder));
  if (root === undefined) return join(folder, path);
  let current = root;
  for (const [index, name] of path.split('/').entries()) {
    if (index > 0 && entryAt(current)?.isDirectory() === false) throw notAFile(path);
    const next = join(current, name);
    const real = entryAt(next)?.isSymbolicLink()
      ? ignoring(['ENOENT', 'ENOTDIR', 'ELOOP', 'EACCES'], () => fs.realpathSync.native(next))
      : next;
    if (real === undefined || !isWithin(root, real)) {
      throw refusedPath(path, 'follows a link that is broken or leaves the notes folder');
    }
    current = real;
  }
  return current;
}

/** What has this name, without following a link. */
export function entryAt(path: string): fs.Stats | undefined {
  return fs.lstatSync(path, { throwIfNoEntry: false });
}

/** A hidden name for content on its way into `folder`. No note can have it. */
export function stagingPath(folder: string, id: string): string {
  return join(folder, `.skillchain-${id}.tmp`);
}
