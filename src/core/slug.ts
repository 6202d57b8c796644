const MAX_SLUG_BYTES = 120;
const MAX_SLUG_LENGTH = 60;
/** Windows refuses these names, whatever their extension. */
const RESERVED = /^(con|prn|aux|nul|com\d|lpt\d)$/;

/** Whole words of `text`, joined by hyphens, within `maxLength` characters. */
function joinWords(text: string, word: RegExp, maxLength: number): string {
  // Accents are dropped from Latin letters alone: in other scripts marks carry the meaning.
  const plain = text
    .normalize('NFKD')
    .replace(/(?<=[a-z])\p{M}+|['’]/giu, '')
    .normalize('NFC')
    .toLowerCase();
  const whole = [...(plain.match(word) ?? []).join('-')];
  if (whole.length <= maxLength) return whole.join('');
  const cut = whole.slice(0, maxLength + 1);
  const end = cut.lastIndexOf('-');
  return cut.slice(0, end > maxLength / 2 ? end : maxLength).join('');
}

/** A file name, without extension, that is valid on every system, for any text. */
export function fileSlug(text: string): string {
  const characters = [...joinWords(text, /[\p{L}\p{N}][\p{L}\p{N}\p{M}]*/gu, MAX_SLUG_LENGTH)];
  while (new TextEncoder().encode(characters.join('')).length > MAX_SLUG_BYTES) characters.pop();
  const slug = characters.join('').replace(/-$/, '');
  return RESERVED.test(slug) ? `${slug}-note` : slug || 'note';
}

/** The readable part of a run's id. ASCII, since people type it. */
export function idSlug(text: string): string {
  return joinWords(text, /[a-z0-9]+/g, 32).replace(/-$/, '') || 'run';
}
