import type { Command } from 'commander';
import { withJson } from '../options.ts';

export function defineServiceCommands(program: Command): void {
  program.commandsGroup('Run the services:');
  program
    .command('up')
    .description('run Temporal and a worker in the foreground')
    .action(async () => (await import('../commands/worker.ts')).up());
  withJson(program.command('down'))
    .description('stop the embedded Temporal server; its runs are kept')
    .action(async (flags) => (await import('../commands/down.ts')).down(flags));
  program
    .command('worker')
    .description('run a worker alone, with JSON logs')
    .action(async () => (await import('../commands/worker.ts')).worker());
  withJson(program.command('doctor'))
    .description('check the set-up')
    .action(async (flags) => (await import('../commands/doctor.ts')).doctor(flags));
}
