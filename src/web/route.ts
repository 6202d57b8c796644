import { useSyncExternalStore } from 'react';

export type Section = 'runs' | 'chat' | 'notes' | 'schedules';

export function hrefOf(section: Section, id?: string): string {
  return `#/${section}${id === undefined ? '' : `/${encodeURIComponent(id)}`}`;
}

export function goTo(section: Section, id?: string): void {
  location.hash = hrefOf(section, id);
}

function subscribe(onChange: () => void): () => void {
  addEventListener('hashchange', onChange);
  return () => removeEventListener('hashchange', onChange);
}

/** The page's place is in its address, so a reload comes back to it. */
export function useRoute(): { section: string; id?: string } {
  const [, section = '', id] = useSyncExternalStore(subscribe, () => location.hash).split('/');
  try {
    return { section, id: id ? decodeURIComponent(id) : undefined };
  } catch {
    return { section, id };
  }
}
