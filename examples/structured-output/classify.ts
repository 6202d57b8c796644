// In this folder, with `skillchain up` running:  npx tsx classify.ts "I was charged twice"
import { createClient } from 'skillchain/client';
import type config from './skillchain.config.ts';

const client = createClient<typeof config>();
const { output, reason } = await client.run(process.argv[2] ?? 'I was charged twice.', {
  agent: 'classifier',
});
console.log(output ? `${output.category}, urgency ${output.urgency}` : reason);
await client.close();
