import { type ReactNode, useState } from 'react';
import type { Turn } from './use-turns.ts';

const PAGE = 40;

/** A long run is drawn a page at a time. Until the reader turns back, that is its newest turns. */
export function usePager(turns: Turn[]): { shown: Turn[]; pager: ReactNode } {
  const [chosen, setChosen] = useState<number>();
  const last = Math.max(turns.length - PAGE, 0);
  const first = Math.min(chosen ?? last, last);
  const shown = turns.slice(first, first + PAGE);
  const go = (index: number): void => setChosen(index >= last ? undefined : Math.max(index, 0));
  const pager = last > 0 && (
    <nav className="row pager" aria-label="Pages of turns">
      <button type="button" disabled={first === 0} onClick={() => go(first - PAGE)}>
        Earlier
      </button>
      <input
        className="grow"
        type="range"
        aria-label="First turn shown"
        max={last}
        value={first}
        onChange={(event) => go(event.target.valueAsNumber)}
      />
      <button type="button" disabled={first === last} onClick={() => go(first + PAGE)}>
        Later
      </button>
      <small className="muted">
        Turns {shown[0]?.number}–{shown.at(-1)?.number} of {turns.at(-1)?.number}
      </small>
    </nav>
  );
  return { shown, pager };
}
