import { StoreError } from '../../core/errors.ts';
import { checkVersion, damaged } from '../record.ts';
import type { Database } from './database.ts';

export const LOG_CHANNEL = 'skillchain_log';

/** Entry n takes a store from version n to n + 1. Released entries never change. */
const MIGRATIONS = [
  `
  if to_regnamespace('skillchain') is null then create schema skillchain; end if;

  create table skillchain.store (version integer not null, id text not null);
  insert into skillchain.store values (0, gen_random_uuid());

  create table skillchain.records (
    scope text collate "C", name text collate "C", data text not null,
    modified_at timestamptz not null default now(),
    primary key (scope, name));

  create table skillchain.logs (
    scope text collate "C", name text collate "C", position bigint, data text not null,
    modified_at timestamptz not null default now(),
    primary key (scope, name, position));

  create table skillchain.writes (
    scope text collate "C", name text collate "C", area text, path text, bytes integer,
    modified_at timestamptz not null default now(),
    primary key (scope, name, area));

  create table skillchain.named_values (
    area text, id text, name text not null, data text not null,
    primary key (area, id));

  create table skillchain.notes (
    path text collate "C" primary key, content bytea not null,
    modified_at timestamptz not null default now());

  -- The lock makes positions commit in order. Taking them from the clock keeps them rising after a
  -- crash has lost the newest entries, which a follower may already have seen.
  create function skillchain.append_log(log_scope text, log_name text, entry text)
  returns void language plpgsql as $body$
  begin
    perform set_config('synchronous_commit', 'off', true);
    perform pg_advisory_xact_lock(hashtext('skillchain.logs'), hashtext(log_scope || '/' || log_name));
    insert into skillchain.logs (scope, name, position, data)
    select log_scope, log_name,
      greatest(max(position) + 1, (extract(epoch from clock_timestamp()) * 1e6)::bigint), entry
    from skillchain.logs where scope = log_scope and name = log_name;
    perform pg_notify('${LOG_CHANNEL}', log_scope || '/' || log_name);
  end $body$;

  create function skillchain.write_note(
    key_scope text, key_name text, stem text, extension text, added bytea, mode text,
    max_bytes integer, out outcome text, out note_path text, out note_bytes integer)
  language plpgsql as $body$
  declare
    number integer := 1;
    old_bytes integer;
    is_folder boolean;
  begin
    perform pg_advisory_xact_lock(hashtext('skillchain.notes'), 0);
    outcome := 'written';
    select path, bytes into note_path, note_bytes from skillchain.writes
    where scope = key_scope and name = key_name and area = 'notes';
    if found then return; end if;

    loop
      note_path := stem || case when number > 1 then '-' || number else '' end || extension;
      select octet_length(content) into old_bytes from skillchain.notes where path = note_path;
      is_folder := exists (
        select from skillchain.notes where path > note_path || '/' and path < note_path || '0');
      exit when mode <> 'unique' or (old_bytes is null and not is_folder);
      number := number + 1;
    end loop;

    note_bytes := octet_length(added) + case when mode = 'append' then coalesce(old_bytes, 0) else 0 end;
    if is_folder or exists (
      select from skillchain.notes where path = any (array(
        select left(note_path, slash - 1) from generate_series(1, length(note_path)) slash
        where substr(note_path, slash, 1) = '/')))
    then outcome := 'not_a_file';
    elsif mode = 'create' and old_bytes is not null then outcome := 'taken';
    elsif note_bytes > max_bytes then outcome := 'too_large';
    else
      insert into skillchain.notes as note (path, content) values (note_path, added)
      on conflict (path) do update set modified_at = now(),
        content = case when mode = 'append' then note.content || added else added end;
      insert into skillchain.writes values (key_scope, key_name, 'notes', note_path, note_bytes);
    end if;
  end $body$;
  `,
];

/** Brings the schema up to date and returns the store's id. A current one is only read. */
export async function migrate(database: Database): Promise<string> {
  const found = await readManifest(database);
  checkVersion(found?.version ?? 0, MIGRATIONS.length, database.location);
  if (found?.version === MIGRATIONS.length) return found.id;

  const steps = MIGRATIONS.map(
    (step, index) => `if current_version <= ${index} then ${step} end if;`,
  );
  // One message, so one transaction. The lock is a statement of its own so that the next one sees
  // what the previous holder has created.
  await database.query(`
    select pg_advisory_xact_lock(hashtext('skillchain.migrate'), 0);
    do $migrate$
    declare current_version integer := 0;
    begin
      if ${HAS_MANIFEST} then select version into current_version from skillchain.store; end if;
      ${steps.join('\n')}
      update skillchain.store set version = greatest(version, ${MIGRATIONS.length});
    end $migrate$`);
  return migrate(database);
}

const HAS_MANIFEST = `exists (
  select from pg_catalog.pg_tables where schemaname = 'skillchain' and tablename = 'store')`;

interface Manifest {
  version: number;
  id: string;
}

async function readManifest(database: Database): Promise<Manifest | undefined> {
  const [state] = await database.query<{ present: boolean; encoding: string }>(
    `select ${HAS_MANIFEST} as present, current_setting('server_encoding') as encoding`,
  );
  if (state?.encoding !== 'UTF8') {
    throw new StoreError(
      'denied',
      `The database ${database.location} has the encoding ${state?.encoding}. Create one with ENCODING 'UTF8' for the store.`,
    );
  }
  if (!state.present) return undefined;
  const [manifest] = await database.query<Manifest>('select version, id from skillchain.store');
  if (!manifest) throw damaged(`The table skillchain.store in ${database.location}`);
  return manifest;
}
