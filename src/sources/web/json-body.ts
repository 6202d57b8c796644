import type { z } from 'zod';
import type { HttpReply } from './http.ts';

/** Undefined unless the body is JSON of that shape. */
export function jsonBody<Shape extends z.ZodType>(
  { body }: HttpReply,
  shape: Shape,
): z.output<Shape> | undefined {
  try {
    return shape.safeParse(JSON.parse(new TextDecoder().decode(body))).data;
  } catch {
    return undefined;
  }
}
