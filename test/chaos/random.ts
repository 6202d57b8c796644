import { createHash } from 'node:crypto';

/** A number in [0, 1) that depends on the seed and the name alone, not on the order of events. */
export function chance(seed: number, ...name: unknown[]) {
  const hash = createHash('sha256').update(JSON.stringify([seed, ...name]));
  return hash.digest().readUInt32BE() / 2 ** 32;
}

export function pick<Item>(items: readonly Item[], roll: number) {
  return items[Math.floor(roll * items.length)] as Item;
}
