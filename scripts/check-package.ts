/** Installs the packed package outside the checkout, and uses it as a new user would. */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { TEMPORAL_TEST_ENV } from '../test/support/private-temporal.ts';

const folder = mkdtempSync(join(tmpdir(), 'skillchain-package-'));
const { PATH, HOME, XDG_CACHE_HOME, SKILLCHAIN_TEMPORAL_BIN } = process.env;
// No key and no Temporal address gets in.
const env = { PATH, HOME, XDG_CACHE_HOME, SKILLCHAIN_TEMPORAL_BIN, ...TEMPORAL_TEST_ENV };

function run(program: string, args: string[], options: object = { cwd: folder, env }): string {
  return execFileSync(program, args, {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
    ...options,
  });
}

const skillchain = join(folder, 'node_modules/.bin/skillchain');
run('npm', ['pack', '--silent', '--pack-destination', folder], {});
const [tarball = ''] = readdirSync(folder);
writeFileSync(join(folder, 'package.json'), '{ "private": true }');
run('npm', ['install', '--silent', '--prefer-offline', '--no-audit', `./${tarball}`], {
  cwd: folder,
});

try {
  writeFileSync(
    join(folder, 'skillchain.config.ts'),
    "import { defineConfig } from 'skillchain';\nexport default defineConfig({ notes: 'findings' });\n",
  );
  const question = 'What happens when a worker crashes?';
  const result = JSON.parse(
    run(skillchain, ['research', question, '--sources', 'node_modules/skillchain/docs', '--json']),
  );
  assert.equal(result.status, 'completed');
  assert.match(result.files[0], /^findings\//);
  assert.match(readFileSync(join(folder, result.files[0]), 'utf8'), /## Sources/);

  const script = `import { createClient } from 'skillchain/client';
    import { createRequire } from 'node:module';
    const client = createClient();
    const { status } = await client.get(${JSON.stringify(result.id)});
    await client.close();
    const loaded = Object.keys(createRequire(import.meta.url).cache);
    console.log(status, loaded.some((file) => file.includes('@temporalio/worker')));`;
  assert.equal(
    run(process.execPath, ['--input-type=module', '-e', script]).trim(),
    'completed false',
  );
  console.log('The packed package works.');
} finally {
  run(skillchain, ['down']);
  rmSync(folder, { recursive: true, force: true });
}
