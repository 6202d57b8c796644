// Times local search over 5,000 generated Markdown documents: cold, from the saved index, and warm.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { createLocalLibrary, type LocalLibrary } from '#src/sources/local/local-library';

const DOCUMENTS = 5000;
const SENTENCES = 40;
const VOCABULARY = 50_000;
const TARGET_MS = 10_000;

let seed = 1;
/** Word frequencies follow Zipf's law, as in real text. */
function word(): string {
  seed = (seed * 48_271) % 2_147_483_647;
  const rank = Math.floor(VOCABULARY ** (seed / 2_147_483_647));
  return `wo${rank.toString(36)}${['', 's', 'ing', 'ation'][rank % 4]}`;
}

function sentence(): string {
  return `The ${Array.from({ length: 14 }, word).join(' ')}.`;
}

const scratch = mkdtempSync(join(tmpdir(), 'skillchain-indexing-'));
const root = join(scratch, 'documents');
const open = (): LocalLibrary =>
  createLocalLibrary({ cacheFolder: join(scratch, 'cache'), exclude: [] });

async function measure(name: string, library: LocalLibrary): Promise<number> {
  const delay = monitorEventLoopDelay();
  delay.enable();
  const [startedAt, cpuBefore] = [performance.now(), process.cpuUsage()];
  const { results } = await library.search([root], sentence(), 5, new AbortController().signal);
  const [elapsed, { user, system }] = [performance.now() - startedAt, process.cpuUsage(cpuBefore)];
  delay.disable();
  if (results.length !== 5) throw new Error(`Expected 5 hits, and got ${results.length}.`);
  const figures = [elapsed, (user + system) / 1e3, delay.max / 1e6].map(Math.round);
  console.log(`${name}: ${figures[0]} ms, ${figures[1]} ms of CPU, longest stall ${figures[2]} ms`);
  return elapsed;
}

try {
  let bytes = 0;
  for (let index = 0; index < DOCUMENTS; index++) {
    const folder = join(root, `${index % 50}`);
    const text = `# ${word()} ${word()}\n\n${Array.from({ length: SENTENCES }, sentence).join('\n\n')}`;
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, `${index}.md`), text);
    bytes += text.length;
  }
  console.log(`${DOCUMENTS} documents, ${(bytes / 1e6).toFixed(1)} MB`);
  const cold = await measure('No index', open());
  const library = open();
  await measure('Index on disk', library);
  await measure('Index in memory', library);
  if (cold > TARGET_MS) {
    console.error(`Indexing took longer than the target of ${TARGET_MS} ms.`);
    process.exitCode = 1;
  }
} finally {
  rmSync(scratch, { recursive: true });
}
