import type { Env } from './env.ts';

const SECRET_NAME = /(?:(?:API|ACCESS|PRIVATE|SECRET)_?KEY|TOKEN|SECRET|PASSWORD)$/i;
/** Shorter values, such as a placeholder key for a local server, would match ordinary words. */
const MIN_SECRET_LENGTH = 8;

export type Redact = (text: string) => string;

/** Hides the values of secret-looking variables, passwords in URL variables, and `others`. */
export function createRedactor(
  env: Env,
  others: readonly string[] = [],
  minLength = MIN_SECRET_LENGTH,
): Redact {
  const found = Object.entries(env).map(([name, value = '']) =>
    SECRET_NAME.test(name) ? value.trim() : (/^\w+:\/\/[^/:@]*:([^/]+)@/.exec(value)?.[1] ?? ''),
  );
  const secrets = [...found, ...others]
    .filter((secret) => secret.length >= minLength)
    .flatMap((secret) => [secret, encodeURIComponent(secret), JSON.stringify(secret).slice(1, -1)])
    .sort((a, b) => b.length - a.length);
  return (text) => secrets.reduce((safe, secret) => safe.replaceAll(secret, '[redacted]'), text);
}
