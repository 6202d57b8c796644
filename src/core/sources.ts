export interface SearchHit {
  url: string;
  title: string;
  snippet: string;
}

/** A page or a local file, as text. */
export interface SourceDocument {
  /** After redirects. A local file has a `file:` URL. */
  url: string;
  title: string;
  text: string;
  /** The other URLs that led here: the one asked for, and each redirect. */
  aliases: string[];
}

/** Something that a run retrieved. */
export interface Evidence {
  url: string;
  title: string;
  aliases: string[];
  /** False if it was only a search hit. */
  read: boolean;
  /** The whole text if it was read, then the snippets that searches showed. */
  texts: string[];
  /** How a note cites a local file: its relative path. */
  label?: string;
}
