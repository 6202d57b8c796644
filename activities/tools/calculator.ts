import { z } from 'zod';
import { oneLine } from '../../src/core/text.ts';
import { defineTool } from '../../src/core/tool.ts';
import { calculate } from './calculator/calculate.ts';

export const calculator = defineTool({
  name: 'calculator',
  description:
    'Evaluate a mathematical expression: arithmetic, powers, percentages, logarithms, trigonometry, statistics, matrices and unit conversion. Examples: "10000 * (1 + 0.07)^10", "mean([3, 5, 10])", "5 km to mile", "r = 2; pi * r^2". Use it for any figure that must be right instead of working it out yourself. Do not use it for code, symbolic algebra, dates or currencies.',
  input: z.object({
    expression: z
      .string()
      .trim()
      .min(1)
      .max(100_000)
      .describe('In mathjs syntax, without thousands separators. log(x) is the natural logarithm.'),
  }),
  output: z.object({ result: z.union([z.number(), z.boolean(), z.string()]) }),
  summary: ({ expression }) => `Calculate ${oneLine(expression, 120)}`,
  execute: async ({ expression }, { signal }) => ({ result: await calculate(expression, signal) }),
});
