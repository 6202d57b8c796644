import type { Env } from '../../src/core/env.ts';
import type { Store } from '../../src/core/store.ts';
import type { Tool } from '../../src/core/tool.ts';
import { calculator } from './calculator.ts';
import { fetchPage } from './fetch-page.ts';
import { getWeather } from './get-weather.ts';
import { memoryRead } from './memory-read.ts';
import { memoryWrite } from './memory-write.ts';
import { readFile } from './read-file.ts';
import { summarizeText } from './summarize-text.ts';
import { webSearch } from './web-search.ts';
import { writeFile } from './write-file.ts';

export function builtInTools({ notes, memory }: Store, env: Env): Tool[] {
  return [
    webSearch,
    fetchPage,
    summarizeText,
    writeFile(notes),
    readFile(notes),
    memoryRead(memory),
    memoryWrite(memory),
    calculator,
    getWeather(env),
  ];
}
