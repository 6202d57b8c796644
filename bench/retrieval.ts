// nDCG@10 of local search on a data set in BEIR's format: corpus.jsonl, queries.jsonl, qrels/test.tsv.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { z } from 'zod';
import { createLocalLibrary } from '#src/sources/local/local-library';

const DEPTH = 10;
const FILES = ['corpus.jsonl', 'queries.jsonl', 'qrels/test.tsv'];
const recordSchema = z.object({
  _id: z.coerce.string(),
  title: z.string().default(''),
  text: z.string(),
});

const folder = process.argv[2];
if (!folder || !FILES.every((file) => existsSync(join(folder, file)))) {
  console.error(`Usage: npm run bench:retrieval -- FOLDER\nIt must hold ${FILES.join(', ')}.`);
  process.exit(2);
}
const [corpusLines = [], queryLines = [], judgementLines = []] = FILES.map((file) =>
  readFileSync(join(folder, file), 'utf8').split(/\r?\n/).filter(Boolean),
);
const parse = (line: string): z.infer<typeof recordSchema> => recordSchema.parse(JSON.parse(line));
const corpus = corpusLines.map(parse);

const gainsByQuery = new Map<string, Map<string, number>>();
for (const line of judgementLines.slice(1)) {
  const [query = '', document = '', gain] = line.split('\t');
  if (Number(gain) <= 0) continue;
  gainsByQuery.set(query, (gainsByQuery.get(query) ?? new Map()).set(document, Number(gain)));
}

function dcg(gains: number[]): number {
  return gains.slice(0, DEPTH).reduce((sum, gain, rank) => sum + gain / Math.log2(rank + 2), 0);
}

const scratch = mkdtempSync(join(tmpdir(), 'skillchain-retrieval-'));
try {
  const root = join(scratch, 'corpus');
  mkdirSync(root);
  // A file's name is indexed, so it must not be a number that a query could hold.
  const idsByName = new Map(corpus.map(({ _id }, index) => [`doc${index}.md`, _id]));
  corpus.forEach(({ title, text }, index) => {
    writeFileSync(join(root, `doc${index}.md`), title ? `# ${title}\n\n${text}` : text);
  });

  const library = createLocalLibrary({ cacheFolder: join(scratch, 'cache'), exclude: [] });
  const scores: number[] = [];
  for (const { _id, text } of queryLines.map(parse)) {
    const gains = gainsByQuery.get(_id);
    if (!gains) continue;
    const { results } = await library.search([root], text, DEPTH, new AbortController().signal);
    const found = results.map(({ url }) => gains.get(idsByName.get(basename(url)) ?? '') ?? 0);
    scores.push(dcg(found) / dcg([...gains.values()].sort((a, b) => b - a)));
  }
  const mean = scores.reduce((sum, score) => sum + score, 0) / scores.length;
  console.log(`nDCG@10 ${mean.toFixed(3)} (${scores.length} queries, ${corpus.length} documents)`);
} finally {
  rmSync(scratch, { recursive: true });
}
