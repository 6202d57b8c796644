import { z } from 'zod';

/** In `.skillchain/`. Written once the server answers and removed by `down`; a crash leaves it. */
export const EMBEDDED_STATE_FILE = 'server.json';

export const embeddedStateSchema = z.object({
  pid: z.number().int().min(2),
  /** Tells the process from a later one with the same pid, and the folder from a copy of it. */
  fingerprint: z.string(),
  /** `host:port` of the gRPC service. */
  address: z.string(),
  /** The origin of Temporal's web UI, with no trailing slash. */
  uiUrl: z.string(),
});

export type EmbeddedState = z.infer<typeof embeddedStateSchema>;
