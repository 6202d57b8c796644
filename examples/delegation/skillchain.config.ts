import { defineAgent, defineConfig } from 'skillchain';

export default defineConfig({
  agents: {
    planner: defineAgent({
      instructions: 'Ask the scout about each city, all in one turn, then recommend one.',
      delegates: ['scout'],
      // The scouts draw on this too.
      limits: { budgetUsd: 1 },
    }),
    scout: defineAgent({
      description: 'Reports on one city.',
      instructions: 'Say in two sentences whether the weather there suits a walk.',
      tools: ['get_weather'],
      limits: { maxTurns: 5 },
    }),
  },
});
