import type { Env } from '../../core/env.ts';
import { SkillchainError } from '../../core/errors.ts';

/** A service's address from a setting, ending in a slash so that a path prefix is kept. */
export function serviceUrl(env: Env, setting: string, fallback = ''): URL {
  const value = env[setting]?.trim() || fallback;
  if (!/^https?:\/\//i.test(value) || !URL.canParse(value)) {
    throw new SkillchainError(
      'setup',
      `Set ${setting} to the service's address, starting with http:// or https://.`,
    );
  }
  const url = new URL(value);
  if (!url.pathname.endsWith('/')) url.pathname += '/';
  return url;
}

export function endpoint(
  base: URL,
  path: string,
  parameters: Record<string, string | number> = {},
): URL {
  const url = new URL(path, base);
  for (const [name, value] of Object.entries(parameters)) url.searchParams.set(name, String(value));
  return url;
}
