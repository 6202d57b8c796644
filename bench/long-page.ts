/** How the web page copes with a long run. Usage: npm run bench:page [-- TURNS] */
import { launchBrowser } from '../test/support/browser.ts';
import { startTemporal } from '../test/support/private-temporal.ts';
import { createProject } from '../test/support/project.ts';
import { answers, calls } from '../test/support/replies.ts';
import { serve } from '../test/support/serve.ts';

const turns = Number(process.argv[2] ?? 2000);
const config = `import { defineAgent, defineConfig, defineTool, z } from 'skillchain';
const tick = defineTool({ name: 'tick', description: 'Ticks.', input: z.object({ n: z.number() }), execute: (input) => input });
export default defineConfig({ agents: { long: defineAgent({ instructions: 'Tick.', tools: [tick], limits: { contextTokens: 8000 } }) } });`;

let taken = 0;
const temporal = await startTemporal();
const project = await createProject({
  temporal,
  config,
  modelOptions: { checks: false, keepBodies: false, thinking: false },
  model({ tools }) {
    if (tools.length === 0) return answers('Ticks so far.');
    taken += 1;
    return taken < turns ? calls(`Step ${taken}.`, ['tick', { n: taken }]) : answers('The end.');
  },
});
const browser = await launchBrowser();
try {
  const [server] = await Promise.all([serve(project), project.worker()]);
  const result = await project.client.run('Tick', { agent: 'long', maxTurns: turns });
  const page = await browser.newPage();
  const devtools = await page.context().newCDPSession(page);
  await devtools.send('Performance.enable', { timeDomain: 'threadTicks' });

  async function busyMs() {
    const { metrics } = await devtools.send('Performance.getMetrics');
    return 1000 * (metrics.find(({ name }) => name === 'TaskDuration')?.value ?? Number.NaN);
  }
  async function measure(action: string, work: () => Promise<unknown>) {
    const [busy, start] = [await busyMs(), performance.now()];
    await work();
    await page.evaluate('new Promise((done) => requestAnimationFrame(() => setTimeout(done)))');
    return {
      action,
      wallMs: Math.round(performance.now() - start),
      pageCpuMs: Math.round((await busyMs()) - busy),
      elements: await page.evaluate("document.querySelectorAll('*').length"),
    };
  }
  const press = (name: string) => () =>
    page.locator('.tabs button, .pager button', { hasText: name }).dispatchEvent('click');

  console.log(`${result.turns} turns, ${result.status}`);
  console.table([
    await measure('open, to the last turn', async () => {
      await page.goto(`${server.url}/#/runs/${result.id}`);
      await page.getByText('The end.').waitFor({ timeout: 300_000 });
    }),
    await measure('earlier turns', press('Earlier')),
    await measure('timeline', press('Timeline')),
    await measure('earlier turns of the timeline', press('Earlier')),
  ]);
} finally {
  await browser.close();
  await project.close();
  await temporal.stop();
}
