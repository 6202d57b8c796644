import { temporalProvider } from '@temporalio/ai-sdk/workflow';
import { proxyActivities } from '@temporalio/workflow';
import { generateText, stepCountIs, tool } from 'ai';
import { z } from 'zod';
import { type Chain, DESCRIPTION, INSTRUCTIONS, MODEL, taskOf } from '../compare/chain.ts';

const { lookup } = proxyActivities({ startToCloseTimeout: '1 minute' });

export async function agent(chain: Chain): Promise<string> {
  const { text } = await generateText({
    model: temporalProvider.languageModel(MODEL),
    system: INSTRUCTIONS,
    prompt: taskOf(chain),
    tools: {
      lookup: tool({
        description: DESCRIPTION,
        inputSchema: z.object({ index: z.number(), bytes: z.number() }),
        execute: (input) => lookup(input),
      }),
    },
    stopWhen: stepCountIs(chain.turns + 1),
  });
  return text;
}
