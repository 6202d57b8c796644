import { useCallback, useEffect, useState } from 'react';
import { messageOf } from '../core/errors.ts';
import { ApiError, get } from './api.ts';

const RETRY_MS = 2000;

export interface Loaded<Value> {
  value?: Value;
  error?: Error;
  reload(): void;
}

/** Gets `path`, and again after a passing failure, every `everyMs`, and when `version` changes. */
export function useLoad<Value>(
  path: string | undefined,
  { everyMs, version }: { everyMs?: number; version?: unknown } = {},
): Loaded<Value> {
  const [state, setState] = useState<{ value?: Value; error?: Error }>({});
  const [round, setRound] = useState(0);
  const reload = useCallback(() => setRound((before) => before + 1), []);

  useEffect(() => {
    if (path === undefined) return;
    const left = new AbortController();
    let timer: ReturnType<typeof setTimeout> | undefined;
    const later = (ms: number): void => {
      timer = setTimeout(() => (document.hidden ? later(RETRY_MS) : reload()), ms);
    };
    get<Value>(path, left.signal).then(
      (value) => {
        if (left.signal.aborted) return;
        setState({ value });
        if (everyMs) later(everyMs);
      },
      (error: Error) => {
        if (left.signal.aborted) return;
        setState(({ value }) => ({ value, error }));
        if (error instanceof ApiError && error.isPassing) later(RETRY_MS);
      },
    );
    return () => {
      left.abort();
      clearTimeout(timer);
    };
  }, [path, everyMs, round, version, reload]);

  return { ...state, reload };
}

export interface Action {
  busy: boolean;
  error?: string;
  run(work: () => Promise<unknown>): void;
}

/** Something that a button does: whether it is under way, and why it failed. */
export function useAction(): Action {
  const [state, setState] = useState<Omit<Action, 'run'>>({ busy: false });
  return {
    ...state,
    run(work) {
      if (state.busy) return;
      setState({ busy: true });
      work().then(
        () => setState({ busy: false }),
        (error: unknown) => setState({ busy: false, error: messageOf(error) }),
      );
    },
  };
}

/** The time, renewed every second while `ticking`. */
export function useNow(ticking: boolean): number {
  const [now, setNow] = useState(Date.now);
  useEffect(() => {
    if (!ticking) return;
    const timer = setInterval(() => setNow(Date.now()), 1000);
    return () => clearInterval(timer);
  }, [ticking]);
  return now;
}

export function useTitle(title: string | undefined): void {
  useEffect(() => {
    document.title = title ? `${title} · skillchain` : 'skillchain';
  }, [title]);
}

/** Keeps the end of the page in view as it grows, unless the reader has scrolled away from it. */
export function useFollow(active: boolean): void {
  useEffect(() => {
    if (!active) return;
    let height = document.body.scrollHeight;
    const observer = new ResizeObserver(() => {
      const wasAtEnd = scrollY + innerHeight >= height - 80;
      height = document.body.scrollHeight;
      if (wasAtEnd) scrollTo({ top: height });
    });
    observer.observe(document.body);
    return () => observer.disconnect();
  }, [active]);
}
