import { realpath } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ToolError } from '../../core/errors.ts';
import { oneLine } from '../../core/text.ts';
import { pathWithin, type Root } from './roots.ts';

/**
 * Finds the file that a URL, a path or a label names. What is absent and what is outside the roots
 * get the same error, so that the answer tells nothing about other files.
 */
export async function locate(
  roots: Root[],
  reference: string,
): Promise<{ path: string; realPath: string }> {
  const bases = [
    ...roots.map(({ path }) => dirname(path)),
    ...roots.map(({ path }) => path),
    // The label of a root that shares its name with another starts further up.
    ...roots.flatMap(({ path }) => ancestorsOf(dirname(path))),
  ];
  const candidates = spellingsOf(reference).flatMap((path) =>
    bases.map((base) => resolve(base, path)),
  );
  for (const candidate of new Set(candidates)) {
    const realPath = await realpath(candidate).catch(() => undefined);
    const path = realPath && pathWithin(roots, realPath);
    if (realPath && path) return { path, realPath };
  }
  throw new ToolError(`${oneLine(reference, 300)} is not a file within the local sources.`, {
    hint: 'Use the url of a web_search result. Hidden files and saved notes are not sources.',
  });
}

function ancestorsOf(path: string): string[] {
  const parent = dirname(path);
  return parent === path ? [] : [parent, ...ancestorsOf(parent)];
}

/** A name may really hold `#` or `%`, so the literal spelling comes first. */
function spellingsOf(reference: string): string[] {
  const isUrl = /^file:/i.test(reference);
  const spellings = isUrl ? [] : [reference];
  try {
    spellings.push(
      isUrl ? fileURLToPath(reference) : decodeURIComponent(reference.replace(/#.*/s, '')),
    );
  } catch {
    // Its `%` is not an escape, or its URL names another host.
  }
  if (isUrl) spellings.push(reference.replace(/^file:(?:\/\/)?/i, ''));
  return spellings.flatMap((path) => [path, path.normalize('NFC'), path.normalize('NFD')]);
}
