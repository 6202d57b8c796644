import { defineAgent, defineConfig } from 'skillchain';

export default defineConfig({
  agents: {
    companion: defineAgent({
      instructions:
        'Remember what the user tells you about themselves, and look it up before you ask.',
      tools: ['memory_read', 'memory_write', 'calculator', 'get_weather'],
    }),
  },
});
