import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { exportNote } from '#src/store/export-note';
import { append, follow, newOptions, open, PATIENTLY, temporaryFolder } from './helpers.ts';

async function withNotesFolder() {
  const options = newOptions();
  fs.mkdirSync(options.notesFolder);
  const file = (path: string) => join(options.notesFolder, path);
  return { ...options, file, notes: (await open(options)).notes };
}

test('a version 1 store opens, and remembers its writes', async () => {
  const options = newOptions();
  fs.cpSync(new URL('./fixtures/store-v1', import.meta.url), options.location, { recursive: true });
  const store = await open(options);
  expect(await store.get('Run-1/step')).toEqual({ text: 'hello' });
  expect(await store.readLog('Run-1/live')).toEqual(['a', { b: 1 }]);
  expect(await store.schedules.read('weekly')).toEqual([1]);
  await store.memory.write({ key: 'Run-1/remember', name: 'language', value: 'repeated' });
  expect(await store.memory.read('language')).toBe('Welsh');
  const repeated = await store.notes.write({ ...append('', 'repeated'), key: 'Run-1/save' });
  expect(repeated).toEqual({ path: 'log.md', bytes: 5 });
  expect(fs.existsSync(options.notesFolder)).toBe(false);
});

test('a newer store, a damaged manifest and an unusable location are refused', async () => {
  const options = newOptions();
  await open(options);
  const manifest = join(options.location, 'store.json');
  fs.writeFileSync(manifest, '{"version":2}');
  await expect(open(options)).rejects.toMatchObject({ kind: 'version' });
  fs.writeFileSync(manifest, '');
  await expect(open(options)).rejects.toMatchObject({ kind: 'corrupt' });
  for (const location of [manifest, 'mysql://user:hunter22@127.0.0.1/db']) {
    const error = await open({ ...options, location }).catch((failure) => failure);
    expect(error.kind).toBe('denied');
    expect(error.message).toMatch(/SKILLCHAIN_STORE/);
    expect(error.message).not.toMatch(/hunter22/);
  }
});

test('a damaged record or memory value is an error that names its file', async () => {
  const options = newOptions();
  const store = await open(options);
  await store.put('run/step', 'good');
  await store.memory.write({ key: 'run/write', name: 'fact', value: 'good' });
  const [value = ''] = fs.readdirSync(join(options.location, 'memory'));
  for (const [path, read] of [
    ['scopes/run/step.json', () => store.get('run/step')],
    [`memory/${value}`, () => store.memory.read('fact')],
  ] as const) {
    const file = join(options.location, path);
    const text = fs.readFileSync(file, 'utf8');
    for (const damage of [text.replace('good', 'gold'), text.slice(0, -4), '']) {
      fs.writeFileSync(file, damage);
      const message = expect.stringContaining(file);
      await expect(read()).rejects.toMatchObject({ kind: 'corrupt', message });
    }
  }
  await expect(store.memory.names()).rejects.toMatchObject({ kind: 'corrupt' });
});

test('a store deleted while open is reported as missing', async () => {
  const options = newOptions();
  const store = await open(options);
  fs.rmSync(options.location, { recursive: true });
  await expect(store.put('run/step', 1)).rejects.toMatchObject({ kind: 'missing' });
  await expect(store.notes.write(append('a', 'a'))).rejects.toMatchObject({ kind: 'missing' });
});

test('a torn line costs a log only that entry', async () => {
  const options = newOptions();
  const store = await open(options);
  const { entries } = follow(store, 'run/live');
  await store.append('run/live', 1);
  fs.appendFileSync(join(options.location, 'scopes/run/live.log'), '\n[23');
  await expect.poll(() => entries, PATIENTLY).toEqual([1]);
  await store.append('run/live', [3]);
  await expect.poll(() => entries, PATIENTLY).toEqual([1, [3]]);
  expect(await store.readLog('run/live')).toEqual([1, [3]]);
});

test('the store is private, and a replaced note keeps its mode', async () => {
  const { location, notes, file } = await withNotesFolder();
  fs.writeFileSync(file('log.md'), 'a');
  fs.chmodSync(file('log.md'), 0o664);
  await notes.write(append('a', 'b'));
  expect(fs.statSync(file('log.md')).mode & 0o777).toBe(0o664);
  for (const path of ['.', ...fs.readdirSync(location, { recursive: true, encoding: 'utf8' })]) {
    expect(fs.statSync(join(location, path)).mode & 0o077, path).toBe(0);
  }
});

test('stray files in the lock do not block writes', async () => {
  const { location, notes } = await withNotesFolder();
  fs.mkdirSync(join(location, 'locks/notes/old'), { recursive: true });
  for (const stray of ['.DS_Store', 'old/.DS_Store']) {
    fs.writeFileSync(join(location, 'locks/notes', stray), '');
  }
  expect(await notes.write(append('a', 'a'))).toEqual({ path: 'log.md', bytes: 1 });
});

test('links that leave the notes folder are refused, and those within it are followed', async () => {
  const { notes, notesFolder, file } = await withNotesFolder();
  const outside = temporaryFolder();
  fs.writeFileSync(join(outside, 'secret'), 'secret');
  const links = { file: join(outside, 'secret'), folder: outside, dangling: join(outside, 'new') };
  for (const [name, target] of Object.entries({ ...links, loop: 'loop', alias: 'log.md' })) {
    fs.symlinkSync(target, file(name));
  }
  for (const path of ['file', 'folder/secret', 'folder/a/b', 'dangling', 'dangling/a', 'loop']) {
    await expect(notes.read(path)).rejects.toThrow(/leaves the notes folder/);
    await expect(notes.write(append('k', 'x', path))).rejects.toThrow(/leaves the notes folder/);
    await expect(exportNote(notesFolder, path, 'x')).rejects.toThrow(/leaves the notes folder/);
  }
  expect(fs.readdirSync(outside)).toEqual(['secret']);
  await notes.write(append('a', 'a'));
  await notes.write(append('b', 'b', 'alias'));
  expect(await notes.read('log.md')).toBe('ab');
  expect((await notes.list()).map(({ path }) => path)).toEqual(['log.md']);
});

test('the notes folder may be a link, and its own name is not doubled', async () => {
  const options = newOptions();
  const real = temporaryFolder();
  fs.mkdirSync(join(options.cwd, 'out'));
  fs.symlinkSync(real, join(options.cwd, 'out/vault'));
  const { notes } = await open({ ...options, notesFolder: join(options.cwd, 'out/vault') });
  for (const [n, path] of ['vault/a.md', 'out/vault/a.md', 'notes/a.md'].entries()) {
    await notes.write(append(`${n}`, `${n}`, path));
  }
  expect(fs.readFileSync(join(real, 'a.md'), 'utf8')).toBe('012');
  expect(notes.display('a.md')).toBe('out/vault/a.md');
  const elsewhere = await open({ ...options, notesFolder: real });
  expect(elsewhere.notes.display('a.md')).toBe(join(real, 'a.md'));
});

test.each([
  ['UTF-8 with a mark', (text: string) => Buffer.from(`\ufeff${text}`)],
  ['UTF-16 LE', (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['UTF-16 BE', (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
])('a note saved as %s with CRLF stays so after an append', async (_, encode) => {
  const { notes, file } = await withNotesFolder();
  fs.writeFileSync(file('log.md'), encode('café\r\n'));
  await notes.write(append('a', '語 😀\n'));
  expect(fs.readFileSync(file('log.md'))).toEqual(encode('café\r\n語 😀\r\n'));
  expect(await notes.read('log.md')).toBe('café\r\n語 😀\r\n');
});

test('a note in an older encoding is read, and never mixed with UTF-8', async () => {
  const { notes, file } = await withNotesFolder();
  fs.writeFileSync(file('log.md'), Buffer.from('caf\xe9 \x80', 'latin1'));
  await notes.write(append('a', '5'));
  await expect(notes.write(append('b', 'é'))).rejects.toThrow(/not in UTF-8/);
  expect(await notes.read('log.md')).toBe('café €5');
});

test('exporting reuses an identical file and never replaces another', async () => {
  const { notesFolder } = newOptions();
  const paths = [];
  for (const content of ['one', 'one', 'two', 'two']) {
    paths.push(await exportNote(notesFolder, 'notes/sub/a.md', content));
  }
  expect(paths).toEqual(['sub/a.md', 'sub/a.md', 'sub/a-2.md', 'sub/a-2.md']);
  expect(fs.readdirSync(join(notesFolder, 'sub')).sort()).toEqual(['a-2.md', 'a.md']);
  expect(fs.readFileSync(join(notesFolder, 'sub/a.md'), 'utf8')).toBe('one');
  expect(await exportNote(notesFolder, 'top.md', '')).toBe('top.md');
  await expect(exportNote(notesFolder, '../a.md', 'x')).rejects.toThrow(/could leave/);
});
