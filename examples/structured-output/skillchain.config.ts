import { defineAgent, defineConfig, z } from 'skillchain';

export default defineConfig({
  agents: {
    classifier: defineAgent({
      instructions: 'Classify the support message.',
      output: z.object({
        category: z.enum(['billing', 'delivery', 'other']),
        urgency: z.int().min(1).max(5),
      }),
    }),
  },
});
