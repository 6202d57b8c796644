// With `npm start -- up` running:  npx tsx examples/client.ts "How are runs resumed?" docs
import { createClient } from 'skillchain/client';

const [topic = 'What is durable execution?', ...sources] = process.argv.slice(2);
const client = createClient();

try {
  const { id, url } = await client.startResearch(topic, { sources });
  console.error(`Started ${url ?? id}`);

  for await (const event of client.watch(id)) {
    if (event.type === 'step' && event.step.finishedAt) {
      console.error(`${event.step.status}: ${event.step.summary}`);
    }
  }

  const { status, reason, text, files } = await client.result(id);
  console.log(text);
  console.log(`${status}: ${reason ?? files.join(', ')}`);
  if (status !== 'completed') process.exitCode = 1;
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
} finally {
  await client.close();
}
