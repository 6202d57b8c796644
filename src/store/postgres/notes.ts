import { basename } from 'node:path';
import type { Notes } from '../../core/store.ts';
import { notAFile, resolveNotePath, splitExtension, takenPath } from '../note-path.ts';
import { decodeNote, encodeContent, MAX_NOTE_BYTES, noteTooLarge } from '../note-text.ts';
import { parseRef } from '../ref.ts';
import type { Database } from './database.ts';

interface Written {
  outcome: 'written' | 'taken' | 'not_a_file' | 'too_large';
  path: string;
  bytes: number;
}

export function postgresNotes(database: Database, notesFolder: string): Notes {
  const resolve = (path: string): string => resolveNotePath(path, [basename(notesFolder)]);

  return {
    resolve,
    display: (path) => `notes/${path}`,

    async write({ key, path, content, mode }) {
      const wanted = resolve(path);
      const [row] = await database.query<Written>(
        `select outcome, note_path as path, note_bytes as bytes
         from skillchain.write_note($1, $2, $3, $4, $5, $6, $7)`,
        [...parseRef(key), ...splitExtension(wanted), encodeContent(content), mode, MAX_NOTE_BYTES],
      );
      if (row?.outcome === 'written') return { path: row.path, bytes: row.bytes };
      if (row?.outcome === 'taken') throw takenPath(wanted);
      throw row?.outcome === 'too_large' ? noteTooLarge(wanted) : notAFile(wanted);
    },

    async read(path) {
      const [row] = await database.query<{ content: Buffer | null }>(
        `(select content from skillchain.notes where path = $1) union all
         (select null from skillchain.notes where path > $1 || '/' and path < $1 || '0' limit 1)`,
        [resolve(path)],
      );
      if (row?.content === null) throw notAFile(path);
      return row && decodeNote(row.content);
    },

    list: () =>
      database.query(
        `select path, octet_length(content) as bytes, modified_at as "modifiedAt"
         from skillchain.notes order by path`,
      ),
  };
}
