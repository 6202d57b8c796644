import { StoreError } from '../core/errors.ts';
import { oneLine } from '../core/text.ts';
import { sha256 } from './record.ts';

const PART = /^[A-Za-z0-9_-]{1,128}$/;
const MAX_NAME_LENGTH = 512;

export function parseRef(ref: string): [scope: string, name: string] {
  const [scope = '', name = '', ...rest] = ref.split('/');
  if (PART.test(scope) && PART.test(name) && rest.length === 0) return [scope, name];
  throw invalid(ref, 'reference', 'scope/name, each 1 to 128 letters, digits, "_" or "-"');
}

export function checkScope(scope: string): string {
  if (PART.test(scope)) return scope;
  throw invalid(scope, 'scope', '1 to 128 letters, digits, "_" or "-"');
}

/** A fixed-length stand-in for a value's name, which may be any text. */
export function valueId(name: string): string {
  if (name.length > 0 && [...name].length <= MAX_NAME_LENGTH) return sha256(JSON.stringify(name));
  throw invalid(name, 'name', `1 to ${MAX_NAME_LENGTH} characters`);
}

function invalid(text: string, what: string, form: string): StoreError {
  return new StoreError('denied', `"${oneLine(text, 80)}" is not a store ${what}. Use ${form}.`);
}
