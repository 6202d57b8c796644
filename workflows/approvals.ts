import {
  ApplicationFailure,
  condition,
  defineUpdate,
  setHandler,
  upsertMemo,
} from '@temporalio/workflow';
import { type Decision, MESSAGE, type RunMemo } from '../src/core/protocol.ts';

export interface Approvals {
  /** Waits, for as long as it takes and with no activity open, until a person decides. */
  decision(callId: string): Promise<Decision>;
}

export function openApprovals(): Approvals {
  const waiting = new Map<string, { decision?: Decision }>();
  const publish = (): void => upsertMemo({ approvals: [...waiting.keys()] } satisfies RunMemo);

  setHandler(
    defineUpdate<void, [Decision]>(MESSAGE.decide),
    (decision) => {
      const slot = waiting.get(decision.callId);
      // Two decisions can pass the validator together; the second must still be refused.
      if (!slot) throw notWaiting(decision, waiting);
      slot.decision = decision;
      waiting.delete(decision.callId);
      publish();
    },
    {
      validator: (decision) => {
        if (!waiting.has(decision.callId)) throw notWaiting(decision, waiting);
      },
    },
  );

  return {
    async decision(callId) {
      const slot: { decision?: Decision } = {};
      waiting.set(callId, slot);
      publish();
      await condition(() => slot.decision !== undefined);
      return slot.decision ?? { callId, approved: false };
    },
  };
}

function notWaiting({ callId }: Decision, waiting: Map<string, unknown>): ApplicationFailure {
  const open = waiting.size ? `Waiting: ${[...waiting.keys()].join(', ')}.` : 'No call is waiting.';
  return ApplicationFailure.nonRetryable(
    `Call ${callId} is not waiting for approval: it is already decided, or was never asked. ${open}`,
  );
}
