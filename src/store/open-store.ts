import { resolve } from 'node:path';
import { StoreError } from '../core/errors.ts';
import type { Store } from '../core/store.ts';
import { openDirectoryStore } from './directory/directory-store.ts';

export interface StoreOptions {
  /** A folder, or a `postgres://` or `postgresql://` URL. */
  location: string;
  /** Created at the first write. */
  notesFolder: string;
  /** Notes inside this folder are shown relative to it. */
  cwd: string;
}

/** Opens the store, creating it if need be. Any number of processes may do so at once. */
export async function openStore({ location, notesFolder, cwd }: StoreOptions): Promise<Store> {
  const scheme = /^([a-z][\w+.-]+):\/\//i.exec(location)?.[1]?.toLowerCase();
  if (scheme === 'postgres' || scheme === 'postgresql') {
    const { openPostgresStore } = await import('./postgres/postgres-store.ts');
    return openPostgresStore(location, notesFolder);
  }
  if (scheme) {
    throw new StoreError(
      'denied',
      `There is no store for ${scheme}:// addresses. Set SKILLCHAIN_STORE to a folder or a postgres:// URL.`,
    );
  }
  return openDirectoryStore(resolve(cwd, location), resolve(cwd, notesFolder), cwd);
}
