import { getDocumentProxy } from 'unpdf';
import { z } from 'zod';
import { type DocumentText, UnreadableError } from './document.ts';
import { joinLines, largestLines, type PdfLine } from './join-pdf-lines.ts';

type Pdf = Awaited<ReturnType<typeof getDocumentProxy>>;

const Info = z.object({ Title: z.string() });
/** What exporting programs put in place of a title. */
const NO_TITLE =
  /^(?:untitled|\(anonymous\)|about:blank|microsoft word - .*|.*\.(?:docx?|dvi|tex|indd|pdf|html?))$/i;

export async function readPdf(bytes: Uint8Array): Promise<DocumentText> {
  let pdf: Pdf | undefined;
  try {
    pdf = await getDocumentProxy(new Uint8Array(bytes), { verbosity: 0 });
    const pages: PdfLine[][] = [];
    for (let number = 1; number <= pdf.numPages; number++) pages.push(await linesOf(pdf, number));
    const text = joinLines(pages);
    if (!text) {
      throw new UnreadableError(
        'the PDF has no text, so it is probably a scan. Run OCR on it first.',
      );
    }
    const stated = Info.safeParse((await pdf.getMetadata()).info).data?.Title.trim() ?? '';
    return {
      title: stated && !NO_TITLE.test(stated) ? stated : largestLines(pages[0] ?? []),
      text,
    };
  } catch (error) {
    if (error instanceof UnreadableError) throw error;
    throw new UnreadableError(
      error instanceof Error && error.name === 'PasswordException'
        ? 'the PDF is encrypted. Save a copy without a password.'
        : 'the PDF is damaged. Download or export it again.',
    );
  } finally {
    await pdf?.loadingTask.destroy();
  }
}

async function linesOf(pdf: Pdf, number: number): Promise<PdfLine[]> {
  const page = await pdf.getPage(number);
  const lines: PdfLine[] = [];
  let ended = true;
  for (const item of (await page.getTextContent()).items) {
    if (!('str' in item)) continue;
    const [, , , , left = 0, y = 0]: number[] = item.transform;
    const line = lines.at(-1);
    const blank = item.str.trim() === '';
    if (line && !ended && (blank || Math.abs(line.y - y) < Math.max(line.size, item.height))) {
      line.text += item.str;
      if (!blank) line.right = left + item.width;
      if (item.height > line.size) Object.assign(line, { size: item.height, y });
    } else if (!blank) {
      lines.push({ text: item.str, left, right: left + item.width, y, size: item.height });
      ended = false;
    }
    ended ||= item.hasEOL;
  }
  page.cleanup();
  return lines;
}
