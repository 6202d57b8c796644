import { ToolError } from '../../core/errors.ts';

/** The server says that the page does not exist (404 or 410), as opposed to a failed check. */
export class PageGoneError extends ToolError {}
