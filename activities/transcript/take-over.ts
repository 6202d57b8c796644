import type { RunRequest } from '../../src/core/protocol.ts';
import type { ConversationState, WrittenFile } from '../../src/core/transcript.ts';
import { freezeAgent } from '../agents/freeze-agent.ts';
import { ownContent } from '../notes/own-content.ts';
import { claimFile } from '../notes/save-file.ts';
import type { Services } from '../services.ts';
import { contextLimit } from '../turn/compact.ts';
import { stateOf } from './conversation.ts';
import { Draft } from './draft.ts';

/** Writes the root of a fork or a follow-up: a link to the other run's transcript, not a copy. */
export async function takeOver(
  services: Services,
  head: string,
  from: NonNullable<RunRequest['from']>,
  request: RunRequest,
): Promise<void> {
  const draft = await Draft.after(services, from.checkpoint.head);
  const model = await services.models.get(request.model ?? draft.nextAgent.model);
  draft.closeCalls(contextLimit(draft.nextAgent, model));

  const before = stateOf(draft.conversation);
  const state =
    from.kind === 'fork'
      ? await forked(services, head, before)
      : await followed(services, before, request);
  draft.add({ kind: 'takeover', state });
  if (from.message !== undefined) draft.add({ kind: 'user', text: from.message });
  await draft.commit(head);
}

/** A fork gets copies of the files as they were at its turn, and can change no other. */
async function forked(
  services: Services,
  head: string,
  state: ConversationState,
): Promise<ConversationState> {
  const files: WrittenFile[] = [];
  for (const [index, file] of state.findings.files.entries()) {
    const write = {
      key: `${head}-copy-${index}`,
      path: file.path,
      content: await ownContent(services, file),
    };
    const { path } = await claimFile(services, write, [file.path]);
    files.push({ ...file, path });
  }
  return {
    ...state,
    setup: { ...state.setup, protect: 'all' },
    findings: { ...state.findings, files },
  };
}

/** A follow-up keeps the sources, and reports only its own files and tools. It owes no note. */
async function followed(
  services: Services,
  state: ConversationState,
  request: RunRequest,
): Promise<ConversationState> {
  const sources = request.sources ?? state.setup.sources;
  const setup = {
    ...state.setup,
    sources,
    web: request.web ?? (request.sources ? sources.length === 0 : state.setup.web),
    research: state.setup.research && { noteRequired: false },
    depth: 0,
  };
  const agent =
    request.agent === undefined || request.agent === state.agent.name
      ? state.agent
      : await freezeAgent(services, request.agent, { model: request.model, setup });
  const fresh = { files: [], toolsUsed: [], failedBranches: [], approvalIds: [], draft: undefined };
  return { ...state, setup, agent, answer: '', findings: { ...state.findings, ...fresh } };
}
