import type { DocumentText } from '../documents/document.ts';
import type { HttpReply } from './http.ts';

/** A check has a few lines of text. An article about such checks has more. */
const MAX_CHECK_LENGTH = 1200;
const CHECK_TITLE =
  /^(?:just a moment|one moment,? please|attention required|access (?:to this page has been )?denied|are you a (?:robot|human)|robot (?:check|or human)|(?:human|bot|security) verification|(?:vercel )?security check(?:point)?|pardon our interruption|checking your browser|making sure you.re not a bot|client challenge|ddos-guard|captcha|verify(?:ing)? (?:that )?you are (?:a )?human)[\s.…!?]*(?:$|[|–-] )/i;
/** Said to the visitor at the start of a sentence, not reported or quoted within one. */
const CHECK_SENTENCE =
  /(?:^|[.!?] )(?:#+ )?(?:to continue, )?(?:please )?(?:(?:verify(?:ing)?|confirm|prove) (?:that )?you(?: are|.re) (?:a human|human|not a (?:ro)?bot)|checking (?:your browser before|if the site connection is secure)|enable (?:javascript|js) and (?:cookies|disable any ad ?blocker)|complete the (?:security check|captcha) to|press (?:&|and) hold to confirm|(?:our systems have|we.ve) detected unusual (?:traffic|activity) from your|sorry, (?:you have been blocked|we just need to make sure you)|request unsuccessful\. incapsula)/im;
const CHECK_MARKUP =
  /_cf_chl_opt|captcha-delivery\.com|id=["']?(?:px-captcha|challenge-form|anubis_challenge)|_Incapsula_Resource|awswaf\.com/;
/** Ordinary pages embed these scripts too, so the markup counts only where there is little else. */
const MAX_MARKUP_CHECK_LENGTH = 200;

/** Whether a reply asks the visitor to prove being human, in place of giving the page. */
export function isBotCheck({ headers, body }: HttpReply, page?: DocumentText): boolean {
  if (headers['cf-mitigated'] === 'challenge' || headers['x-amzn-waf-action']) return true;
  const { title = '', text = '' } = page ?? {};
  if (text.length > MAX_CHECK_LENGTH) return false;
  const markup = body.toString('latin1', 0, 200_000);
  if (!/<(?:html|body|title|script)\b/i.test(markup)) return false;
  if (CHECK_SENTENCE.test(text)) return true;
  if (CHECK_MARKUP.test(markup))
    return text.length < MAX_MARKUP_CHECK_LENGTH || CHECK_TITLE.test(title);
  return (
    CHECK_TITLE.test(title) &&
    (text.length < MAX_MARKUP_CHECK_LENGTH ||
      /\byour? (?:browser|were a bot|don.t have permission)/i.test(text))
  );
}
