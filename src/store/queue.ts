export type Queue = <T>(name: string, task: () => Promise<T>) => Promise<T>;

/** Runs the tasks that share a name one at a time, in the order given. */
export function createQueue(): Queue {
  const tails = new Map<string, Promise<void>>();
  return (name, task) => {
    const result = (tails.get(name) ?? Promise.resolve()).then(task);
    const forget = (): void => {
      if (tails.get(name) === tail) tails.delete(name);
    };
    const tail = result.then(forget, forget);
    tails.set(name, tail);
    return result;
  };
}
