import { defineAgent, defineConfig } from 'skillchain';

export default defineConfig({
  agents: {
    triage: defineAgent({
      instructions: 'Hand each question to the specialist for it. Answer small talk yourself.',
      handoffs: ['maths', 'weather'],
    }),
    maths: defineAgent({
      description: 'Does sums exactly.',
      instructions: 'Answer with the calculator, never from memory.',
      tools: ['calculator'],
    }),
    weather: defineAgent({
      description: "Knows today's weather.",
      instructions: 'Report the weather in one sentence.',
      tools: ['get_weather'],
    }),
  },
});
