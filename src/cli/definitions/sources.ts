import type { Command } from 'commander';
import { toNumber, withJson, withSources } from '../options.ts';

export function defineSourceCommands(program: Command): void {
  program.commandsGroup('Try the sources, without Temporal:');
  withJson(withSources(program.command('search <query...>')))
    .description('print what web_search finds')
    .option('--max-results <n>', 'how many, from 1 to 20', toNumber, 10)
    .action(async (words, flags) =>
      (await import('../commands/sources.ts')).search(words.join(' '), flags),
    );
  withJson(program.command('read <url|file>'))
    .description('print the whole text that fetch_page pages through')
    .action(async (target, flags) => (await import('../commands/sources.ts')).read(target, flags));
}
