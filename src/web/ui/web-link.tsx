import type { ReactNode } from 'react';
import { webUrl } from '../format.ts';

/** A link to an address from a model or the web. Anything but http and https stays text. */
export function WebLink(props: {
  url: string;
  className?: string;
  children: ReactNode;
}): ReactNode {
  const href = webUrl(props.url)?.href;
  if (!href) return <span className={props.className}>{props.children}</span>;
  return (
    <a href={href} className={props.className} target="_blank" rel="noopener noreferrer">
      {props.children}
    </a>
  );
}
