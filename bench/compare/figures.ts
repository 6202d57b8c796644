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

/** As the server counts them. */
export async function historyBytes(link: Link, id: string): Promise<number> {
  const { historySize = 0, runId, raw } = await link.temporal.workflow.getHandle(id).describe();
  if (raw.workflowExecutionInfo?.firstRunId !== runId) throw new Error(`${id} continued as new.`);
  return historySize;
}

export const whole = (value: number) => Math.round(value).toLocaleString('en-US');
export const kilobytes = (bytes: number) => `${whole(bytes / 1000)} KB`;

export function table(header: string[], rows: string[][]): string {
  const lines = [header, header.map(() => '---'), ...rows];
  return lines.map((cells) => `| ${cells.join(' | ')} |\n`).join('');
}
