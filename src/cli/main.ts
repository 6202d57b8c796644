#!/usr/bin/env node
import { CommanderError } from 'commander';
import { codeOf, messageOf, SkillchainError } from '../core/errors.ts';
import { createRedactor } from '../core/secrets.ts';
import { EXIT } from './exit-status.ts';
import { flushOutput, say } from './output.ts';
import { createProgram } from './program.ts';

// A reader that has had enough, such as `head`, is no reason to stop a run.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error) => {
    if (codeOf(error) !== 'EPIPE' && codeOf(error) !== 'EIO') throw error;
  });
}

try {
  await createProgram().parseAsync();
} catch (error) {
  process.exitCode = report(error);
}
await flushOutput();
// A user's config may hold sockets or timers open.
process.exit();

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.ok : EXIT.usage;
  const debugging = /^(debug|trace)$/i.test(process.env.LOG_LEVEL ?? '') && error instanceof Error;
  say(`Error: ${createRedactor(process.env)(debugging ? `${error.stack}` : messageOf(error))}`);
  return error instanceof SkillchainError && error.code === 'usage' ? EXIT.usage : EXIT.error;
}
