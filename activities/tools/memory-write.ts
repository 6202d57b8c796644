import { z } from 'zod';
import { ToolError } from '../../src/core/errors.ts';
import type { Values } from '../../src/core/store.ts';
import { oneLine } from '../../src/core/text.ts';
import { defineTool, type Tool } from '../../src/core/tool.ts';
import { memoryKey } from './memory-read.ts';

const MAX_VALUE_BYTES = 8 * 2 ** 20;

const input = z.object({
  key: memoryKey.describe('A short name that a later run could guess, such as "user.language".'),
  // Not z.json(): its schema is recursive, which some model APIs refuse.
  value: z
    .unknown()
    .refine((value) => value !== undefined, 'Required: any JSON value')
    .describe('Any JSON value: text, a number, a list or an object.'),
});

const output = z.object({ key: z.string(), bytes: z.int() });

export function memoryWrite(
  memory: Values,
): Tool<'memory_write', typeof input, z.input<typeof output>> {
  return defineTool({
    name: 'memory_write',
    description:
      'Save a JSON value under a key, replacing what the key held, for this run and all later ones to read with memory_read. Use it for small facts worth keeping, such as a preference or a result to compare next time. Do not use it for documents that a person will read (use write_file), and never for secrets.',
    input,
    output,
    summary: ({ key }) => `Remember ${oneLine(key, 120)}`,
    resource: ({ key }) => `memory:${key}`,
    async execute({ key, value }, { idempotencyKey }) {
      const text = JSON.stringify(value);
      const bytes = Buffer.byteLength(text);
      if (bytes > MAX_VALUE_BYTES) {
        throw new ToolError('A memory value may hold at most 8 MB.', {
          hint: 'Save it with write_file, and remember the path.',
        });
      }
      await memory.write({ key: idempotencyKey, name: key, value: JSON.parse(text) });
      return { key, bytes };
    },
  });
}
