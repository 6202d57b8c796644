import type { DocumentText, TextKind } from './document.ts';
import { readJson } from './read-json.ts';
import { readMarkdown } from './read-markdown.ts';

export type ParseJob =
  { kind: 'pdf' | 'docx'; bytes: Uint8Array } | { kind: TextKind; text: string };

/** Runs the parser of one kind in this thread, loading it on first use. */
export async function parseDocument(job: ParseJob): Promise<DocumentText> {
  switch (job.kind) {
    case 'pdf':
      return (await import('./read-pdf.ts')).readPdf(job.bytes);
    case 'docx':
      return (await import('./read-docx.ts')).readDocx(job.bytes);
    case 'html':
      return (await import('./html/read-html.ts')).readHtml(job.text);
    case 'csv':
      return (await import('./read-csv.ts')).readCsv(job.text);
    case 'json':
      return readJson(job.text);
    case 'markdown':
      return readMarkdown(job.text);
    case 'text':
      return { title: '', text: job.text };
  }
}
