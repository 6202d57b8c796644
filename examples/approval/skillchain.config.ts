import { createHash } from 'node:crypto';
import { mkdir, writeFile } from 'node:fs/promises';
import { defineAgent, defineConfig, defineTool, z } from 'skillchain';

const refund = defineTool({
  name: 'refund',
  description: 'Refund an order. Use it only when the customer asks for their money back.',
  input: z.object({ orderId: z.string(), amountUsd: z.number().positive() }),
  needsApproval: ({ amountUsd }) => amountUsd > 20,
  summary: ({ orderId, amountUsd }) => `Refund $${amountUsd} on ${orderId}`,
  execute: async (input, { idempotencyKey }) => {
    // Stands in for a payment API: an attempt that is repeated writes the same file again.
    const refundId = createHash('sha256').update(idempotencyKey).digest('hex').slice(0, 12);
    await mkdir('refunds', { recursive: true });
    await writeFile(`refunds/${refundId}.json`, JSON.stringify(input));
    return { refundId };
  },
});

export default defineConfig({
  agents: { support: defineAgent({ instructions: 'Help with orders.', tools: [refund] }) },
});
