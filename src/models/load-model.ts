import type { Env } from '../core/env.ts';
import { ModelError } from '../core/errors.ts';
import type { AiSdkModel, Model, ModelFacts } from '../core/model.ts';
import { profileOf } from './catalog.ts';
import { createModel } from './create-model.ts';
import { endpointOf, PROVIDERS, type ProviderName } from './providers.ts';

interface Settings {
  id: string;
  env: Env;
  facts: ModelFacts | undefined;
}

export async function loadNamedModel(
  providerName: ProviderName,
  name: string,
  { id, env, facts }: Settings,
): Promise<Model> {
  const provider = PROVIDERS[providerName];
  const endpoint = endpointOf(id, provider, env);
  if (providerName !== 'anthropic') throw new ModelError('permanent', `${id} is not supported.`);
  const { createAnthropicAdapter } = await import('./anthropic/adapter.ts');
  const adapter = createAnthropicAdapter(name, endpoint);
  return createModel({ id, env, provider, adapter, profile: profileOf(providerName, name, facts) });
}

export async function loadObjectModel(_object: AiSdkModel, { id }: Settings): Promise<Model> {
  throw new ModelError('permanent', `${id} is not supported.`);
}
