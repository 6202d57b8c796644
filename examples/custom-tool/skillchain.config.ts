import { defineConfig, defineTool, ToolError, z } from 'skillchain';

const ORDERS = new Map<string, 'pending' | 'shipped'>([
  ['A-1', 'shipped'],
  ['A-2', 'pending'],
]);

export const lookupOrder = defineTool({
  name: 'lookup_order',
  description: 'Current status of an order. Use it when the user names an order id.',
  input: z.object({ orderId: z.string() }),
  output: z.object({ status: z.enum(['pending', 'shipped']) }),
  timeoutMs: 10_000,
  retry: { maxAttempts: 5 },
  summary: ({ orderId }) => `Look up ${orderId}`,
  execute: async ({ orderId }) => {
    const status = ORDERS.get(orderId);
    if (!status)
      throw new ToolError(`There is no order ${orderId}.`, { hint: 'Ask the user for the id.' });
    return { status };
  },
});

export default defineConfig({ tools: [lookupOrder] });
