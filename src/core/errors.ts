export type ErrorCode = 'usage' | 'not_found' | 'conflict' | 'unavailable' | 'setup';

/** An error for a person: the message names the cause and the fix, and is shown without a stack. */
export class SkillchainError extends Error {
  override readonly name = 'SkillchainError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export interface ToolErrorOptions extends ErrorOptions {
  /** Try again, within the tool's retry policy. Default: only if `retryAfterMs` is given. */
  retryable?: boolean;
  /** Wait this long before the next attempt. */
  retryAfterMs?: number;
  /** What the model could do about it. */
  hint?: string;
}

const TOOL_ERROR = Symbol.for('skillchain.ToolError');

/** A tool's failure. It is permanent unless marked retryable; any other thrown error is retried. */
export class ToolError extends Error {
  override readonly name = 'ToolError';
  readonly [TOOL_ERROR] = true;
  readonly retryable: boolean;
  readonly retryAfterMs: number | undefined;
  readonly hint: string | undefined;

  constructor(message: string, options: ToolErrorOptions = {}) {
    super(message, options);
    this.retryable = options.retryable ?? options.retryAfterMs !== undefined;
    this.retryAfterMs = options.retryAfterMs;
    this.hint = options.hint;
  }
}

/** By mark and not by class, since a user's config may load a second copy of the package. */
export function isToolError(error: unknown): error is ToolError {
  return error instanceof Error && TOOL_ERROR in error;
}

export type ModelErrorKind = 'transient' | 'permanent' | 'context_overflow';

/** A classified model failure. The message holds no secret, and the fix if it is permanent. */
export class ModelError extends Error {
  override readonly name = 'ModelError';

  constructor(
    readonly kind: ModelErrorKind,
    message: string,
    readonly details: {
      /** The delay that the server asked for. */
      retryAfterMs?: number;
      /** No connection could be made at all: refused, no route, or the name did not resolve. */
      unreachable?: boolean;
      /** The window that an overflow error stated, in tokens. */
      contextWindow?: number;
    } = {},
  ) {
    super(message);
  }
}

/** Only `unavailable` is worth retrying. */
export type StoreErrorKind = 'missing' | 'corrupt' | 'full' | 'denied' | 'version' | 'unavailable';

/** The store or the notes folder failed. The message names the likely cause and the fix. */
export class StoreError extends Error {
  override readonly name = 'StoreError';

  constructor(
    readonly kind: StoreErrorKind,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  const code = typeof error === 'object' && error !== null && 'code' in error ? error.code : null;
  return typeof code === 'string' ? code : undefined;
}
