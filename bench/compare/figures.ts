import { executionsOf } from '#src/client/history';
import type { Link } from '#src/client/link';
import { answers, calls, type Respond } from '../../test/support/replies.ts';
import { ANSWER, chainOf } from './chain.ts';

export const playChain: Respond = ({ task, turn }) => {
  const { turns, bytes } = chainOf(task);
  return turn > turns ? answers(ANSWER) : calls(['lookup', { index: turn, bytes }]);
};

/** The fake model does as little as it can. */
export const FAST_MODEL = { checks: false, keepBodies: false };

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

/** As the server counts them, over all of a run's executions. */
export async function historyBytes(link: Link, id: string): Promise<number> {
  let total = 0;
  for (const { runId } of await executionsOf(link, id)) {
    total += (await link.temporal.workflow.getHandle(id, runId).describe()).historySize ?? 0;
  }
  return total;
}

export const whole = (value: number) => Math.round(value).toLocaleString('en-US');
export const kilobytes = (bytes: number) => `${whole(bytes / 1000)} KB`;

export function table(header: string[], rows: string[][]): string {
  const lines = [header, header.map(() => '---'), ...rows];
  return lines.map((cells) => `| ${cells.join(' | ')} |\n`).join('');
}
