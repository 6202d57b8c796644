/** One request to the fake model or to the fake tool's service. Times are `Date.now()`. */
export interface Execution {
  /** The same for every request of one step. */
  step: string;
  /** Only this request's reply holds it. */
  mark: string;
  worker: number;
  askedAt: number;
  /** When a whole reply had left, if one did. */
  answeredAt?: number;
}

export interface Kill {
  at: number;
  workers: number[];
  server: boolean;
}

/** The longest that a live worker may take to record a reply. After that it counts as finished. */
export const RECORDING_MS = 2000;
/** How long after its death the server can still hand out a step that a live worker holds. */
const SERVER_RECOVERY_MS = 30_000;

/**
 * Judges every whole reply whose step was asked for again. Each is a repeat unless a kill explains
 * it. `recorded` has the marks that the store's files hold.
 */
export function tallyRepeats(executions: Execution[], kills: Kill[], recorded: Set<string>) {
  const repeated: string[] = [];
  /** For each reply that died with its worker, how long before the kill it had left. */
  const unrecordedMs: number[] = [];
  let overlapped = 0;
  let brokenOff = 0;

  const previous = new Map<string, Execution>();
  const answered = new Map<string, Execution[]>();
  for (const again of executions.toSorted((a, b) => a.askedAt - b.askedAt)) {
    const { step, askedAt } = again;
    const earlier = answered.get(step) ?? [];
    const verdicts = earlier.map((first) => judge(first, askedAt, kills, recorded));
    const before = previous.get(step);
    const newest = verdicts.at(-1);
    if (verdicts.includes('repeated')) repeated.push(step);
    else if (before && before.answeredAt === undefined) brokenOff += 1;
    else if (newest === 'overlapped') overlapped += 1;
    else if (typeof newest === 'number') unrecordedMs.push(newest);
    previous.set(step, again);
    if (again.answeredAt !== undefined) answered.set(step, [...earlier, again]);
  }
  return { repeated, unrecordedMs, overlapped, brokenOff };
}

function judge(first: Execution, againAt: number, kills: Kill[], recorded: Set<string>) {
  const { askedAt, answeredAt = 0, worker, mark } = first;
  const death = kills.find(({ at, workers }) => workers.includes(worker) && at <= againAt);
  if (death) {
    // A dead worker writes nothing, so a record of its reply was made before the kill.
    const lead = Math.max(death.at - answeredAt, 0);
    return recorded.has(mark) || lead > RECORDING_MS ? 'repeated' : lead;
  }
  const outage = kills.some(
    ({ at, server }) => server && at <= againAt && at > askedAt - SERVER_RECOVERY_MS,
  );
  return outage && againAt <= answeredAt + RECORDING_MS ? 'overlapped' : 'repeated';
}

/** Compares the lines of all files with those that should be there, each once. */
export function tallyAppends(found: string[], expected: string[]) {
  const unseen = new Set(expected);
  const duplicate = found.filter((line) => !unseen.delete(line));
  return { duplicate, missing: [...unseen] };
}
