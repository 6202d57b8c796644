import { escapeMarkdown, linkTo } from '../../core/language/markdown.ts';
import { oneLine } from '../../core/text.ts';
import type { Source } from './conversation.ts';

/** Passages from one source. Both fields are Markdown, with the source's text escaped. */
export interface Finding {
  passages: string[];
  link: string;
}

export interface Findings {
  sections: { heading: string; findings: Finding[]; remark?: string }[];
  /** The best few, for the final answer. */
  highlights: Finding[];
}

const FINDING = /^((?:> [^—\n].*\n>\n)+)> — (\[.*\))$/gm;

export function linkOf({ url, title, path }: Source): string {
  return linkTo({ url, title, label: path });
}

export function headingOf(text: string): string {
  return escapeMarkdown(oneLine(text, 400));
}

/** Escapes a passage but for its code spans, within which Markdown is text already. */
export function quotable(passage: string): string {
  const parts = passage.replace(/^[—–―\s]+/, '').split(/((?<!`)`[^`]+`(?!`))/);
  return parts
    .map((part, index) => (index % 2 === 1 ? part : part.replace(/\S(?:.*\S)?/, escapeMarkdown)))
    .join('');
}

export function renderFindings(findings: Finding[]): string {
  return findings
    .map(({ passages, link }) =>
      [...passages, `— ${link}`].map((line) => `> ${line}`).join('\n>\n'),
    )
    .join('\n\n');
}

/** The inverse of `renderFindings`, for the answer of a branch. */
export function parseFindings(answer: string): Finding[] {
  return [...answer.matchAll(FINDING)].map(([, quoted = '', link = '']) => ({
    passages: quoted.split('\n>\n').flatMap((line) => (line ? [line.slice(2)] : [])),
    link,
  }));
}

export function renderSections({ sections }: Findings): string {
  return sections
    .map(
      ({ heading, findings, remark }) => `## ${heading}\n\n${remark ?? renderFindings(findings)}`,
    )
    .join('\n\n');
}
