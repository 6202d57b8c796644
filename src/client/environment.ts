import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'dotenv';
import type { Env } from '../core/env.ts';
import { codeOf, messageOf, SkillchainError } from '../core/errors.ts';

export const DEFAULT_TASK_QUEUE = 'skillchain';

export function dataFolder(cwd: string): string {
  return join(cwd, '.skillchain');
}

/** `env` over the folder's `.env` file. An empty value counts as not set. */
export function readEnvironment(cwd: string, env: Env): Env {
  const layers = [parse(readEnvFile(join(cwd, '.env'))), env];
  return Object.fromEntries(
    layers.flatMap((layer) => Object.entries(layer)).filter(([, value]) => value),
  );
}

function readEnvFile(path: string): string {
  try {
    const bytes = readFileSync(path);
    // PowerShell writes UTF-16, and Notepad a byte-order mark, which the decoder drops.
    const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (error) {
    // A folder of that name is usually a Python environment.
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'EISDIR') return '';
    throw new SkillchainError(
      'setup',
      `Cannot read ${path} (${messageOf(error)}). It must be readable, and in UTF-8.`,
    );
  }
}
