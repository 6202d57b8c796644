const TRACKING_PARAMETER =
  /^(?:utm_\w+|fbclid|gclid|gclsrc|gbraid|wbraid|dclid|msclkid|yclid|twclid|ttclid|igshid|srsltid|mc_cid|mc_eid|mkt_tok|ref_src|_ga|_gl|_hsenc|_hsmi)$/i;

/**
 * A key that is equal for two spellings of one page's address. It is for comparing, never for
 * fetching or showing. Text that is not a URL is its own key.
 */
export function canonicalUrl(url: string): string {
  const text = url.trim();
  if (!URL.canParse(text)) return text;
  const { protocol, hostname, port, pathname, searchParams } = new URL(text);
  const web = protocol === 'http:' || protocol === 'https:';
  const host = web ? hostname.replace(/^www\.(?=.+\..)|\.$/g, '') : hostname;
  const segments = pathname.split('/').map(canonicalSegment);
  while (segments.at(-1) === '') segments.pop();

  const kept = new URLSearchParams(
    [...searchParams].filter(([name]) => !TRACKING_PARAMETER.test(name)),
  );
  kept.sort();
  const query = kept.size > 0 ? `?${kept}` : '';
  return `${web ? 'https:' : protocol}//${host}${port && `:${port}`}${segments.join('/')}${query}`;
}

function canonicalSegment(segment: string): string {
  try {
    return encodeURIComponent(decodeURIComponent(segment).normalize('NFC'));
  } catch {
    // The escapes are not UTF-8, so only their case can be folded.
    return segment.replace(/%[\da-f]{2}/gi, (escaped) => escaped.toUpperCase());
  }
}
