/** Environment variables, passed in so that only the entry points read `process.env`. */
export type Env = Readonly<Record<string, string | undefined>>;
