export type TextKind = 'html' | 'csv' | 'json' | 'markdown' | 'text';
export type DocumentKind = TextKind | 'pdf' | 'docx';

export interface DocumentText {
  /** From a parser, empty if the document states none. */
  title: string;
  text: string;
}

/** A document that no retry would read. The message completes "Cannot read NAME: …". */
export class UnreadableError extends Error {}
