/** The chain that every contestant runs: `turns` turns of one tool call each, then the answer. */
export interface Chain {
  turns: number;
  /** The size of each tool result. */
  bytes: number;
}

export const MODEL = 'claude-sonnet-5-5';
export const INSTRUCTIONS = 'Look up records until you can answer.';
export const DESCRIPTION = 'The text of one record.';
export const ANSWER = 'Done.';

/** The task carries the chain's shape, so that the fake model needs no state. */
export function taskOf({ turns, bytes }: Chain): string {
  return `Look up ${turns} records of ${bytes} bytes.`;
}

export function chainOf(task: string): Chain {
  const [turns = 0, bytes = 0] = task.match(/\d+/g)?.map(Number) ?? [];
  return { turns, bytes };
}

export function lookUp({ index, bytes }: { index: number; bytes: number }): string {
  return ''.padEnd(bytes, `Record ${index} says that herons wait in shallow water. `);
}
