import {
  ACTIVITY,
  type CallInput,
  type FinishInput,
  type PrepareInput,
  type SettleInput,
  type TurnInput,
} from '../src/core/protocol.ts';
import { callTool } from './call-tool.ts';
import { finishRun } from './finish-run.ts';
import { modelTurn } from './model-turn.ts';
import { prepareRun } from './prepare-run.ts';
import type { Services } from './services.ts';
import { settleCall } from './settle-call.ts';
import { runStep, type Step } from './step.ts';

type Activity<Input, Work extends (...args: never[]) => unknown> = (
  input: Input,
) => ReturnType<Work>;

export interface Activities {
  [ACTIVITY.prepare]: Activity<PrepareInput, typeof prepareRun>;
  [ACTIVITY.turn]: Activity<TurnInput, typeof modelTurn>;
  [ACTIVITY.settle]: Activity<SettleInput, typeof settleCall>;
  [ACTIVITY.finish]: Activity<FinishInput, typeof finishRun>;
  /** Temporal's catch-all. It takes every tool, so one that a deploy removed still gets an answer. */
  default: Activity<CallInput, typeof callTool>;
}

export function createActivities(services: Services): Activities {
  function activity<Input, Result>(
    work: (step: Step, input: Input) => Promise<Result>,
    turnOf: (input: Input) => number,
  ): (input: Input) => Promise<Result> {
    return (input) => runStep(services, turnOf(input), (step) => work(step, input));
  }
  return {
    [ACTIVITY.prepare]: activity(prepareRun, () => 0),
    [ACTIVITY.turn]: activity(modelTurn, (input) => input.checkpoint.turn + 1),
    [ACTIVITY.settle]: activity(settleCall, (input) => input.turn),
    [ACTIVITY.finish]: activity(finishRun, (input) => input.checkpoint.turn),
    default: activity(callTool, (input) => input.turn),
  };
}
