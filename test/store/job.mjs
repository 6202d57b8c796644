// The child process of `startJob` in helpers.ts.
import { once } from 'node:events';
import fs from 'node:fs';
import { openStore } from '#src/store/open-store';

const CHANGES = 'mkdirSync openSync writeFileSync renameSync linkSync unlinkSync rmdirSync';

function interruptAt({ signal, at }) {
  let changes = 0;
  for (const name of CHANGES.split(' ')) {
    const original = fs[name];
    fs[name] = (...parameters) => {
      const reads = name === 'openSync' && !String(parameters[1]).startsWith('w');
      if (!reads && changes++ === at) {
        process.send('interrupted');
        process.kill(process.pid, signal);
      }
      return original(...parameters);
    };
  }
}

process.on('SIGXFSZ', () => {});
const [{ options, calls, interrupt }] = await once(process, 'message');
const store = await openStore(options);
if (interrupt) interruptAt(interrupt);
const results = [];
for (const [path, ...parameters] of calls) {
  const method = path.split('.').reduce((parent, name) => parent[name], store);
  results.push(await method(...parameters).catch(({ kind, message }) => ({ kind, message })));
}
await store.close();
process.send({ id: store.id, results }, () => process.disconnect());
