/**
 * A call that waits in a child run is shown and decided through the run that a person follows. Its
 * id there is `<child>/<call>`, where `<child>` is what the child's id adds to its parent's.
 */
import type { RunMemo } from '../core/protocol.ts';
import { describeRun } from './history.ts';
import type { Link } from './link.ts';

type Description = Awaited<ReturnType<typeof describeRun>>;

export function locateCall(id: string, callId: string): { id: string; callId: string } {
  const [, child, own] = /^(\d+(?:\.\d+)+)\/(.+)$/s.exec(callId) ?? [];
  return child && own ? { id: `${id}.${child}`, callId: own } : { id, callId };
}

/** The ids of the calls that wait in the open children of a run, at any depth. */
export async function waitingInChildren(
  link: Link,
  parent: Description,
  root = parent.workflowId,
): Promise<string[]> {
  const lists = await Promise.all(
    (parent.raw.pendingChildren ?? []).map(async ({ workflowId }) => {
      // A child that is only just starting has nothing to show.
      const child = await describeRun(link, workflowId ?? '').catch(() => undefined);
      if (child?.status.name !== 'RUNNING') return [];
      const { approvals = [] }: RunMemo = child.memo ?? {};
      const own = approvals.map((callId) => `${child.workflowId.slice(root.length + 1)}/${callId}`);
      return [...own, ...(await waitingInChildren(link, child, root))];
    }),
  );
  return lists.flat();
}
