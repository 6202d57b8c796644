import { z } from 'zod';
import type { RunRequest } from '../../src/core/protocol.ts';
import type { ConversationState, WrittenFile } from '../../src/core/transcript.ts';
import { freezeAgent } from '../agents/freeze-agent.ts';
import { ownContent } from '../notes/own-content.ts';
import { claimFile, ownFile } from '../notes/save-file.ts';
import type { Services } from '../services.ts';
import { contextLimit } from '../turn/compact.ts';
import { type Conversation, stateOf } from './conversation.ts';
import { Draft } from './draft.ts';

const writeInput = z.object({ path: z.string() });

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

  const state =
    from.kind === 'fork'
      ? await forked(services, head, draft)
      : await followed(services, stateOf(draft.conversation), request);
  draft.add({ kind: 'takeover', state });
  if (from.message !== undefined) draft.add({ kind: 'user', text: from.message });
  await draft.commit(head);
}

/** A fork gets copies of the files as they were at its turn, and can change no other. */
async function forked(
  services: Services,
  head: string,
  { parent, conversation }: Draft,
): Promise<ConversationState> {
  const state = stateOf(conversation);
  // The model may know a file by another name than its own, as it does in a fork of a fork.
  const names = new Map<string, string[]>();
  for (const asked of pathsAskedFor(services, conversation)) {
    const own = await ownFile(services, parent, asked);
    if (own !== undefined) names.set(own, [...(names.get(own) ?? []), asked]);
  }
  const files: WrittenFile[] = [];
  for (const [index, file] of state.findings.files.entries()) {
    const write = {
      key: `${head}-copy-${index}`,
      path: file.path,
      content: await ownContent(services, file),
    };
    const { path } = await claimFile(services, write, [file.path, ...(names.get(file.path) ?? [])]);
    files.push({ ...file, path });
  }
  return {
    ...state,
    setup: { ...state.setup, protect: 'all' },
    findings: { ...state.findings, files },
  };
}

function pathsAskedFor({ store }: Services, { messages }: Conversation): Set<string> {
  const calls = messages.flatMap((message) => (message.role === 'assistant' ? message.calls : []));
  const paths = calls.flatMap(({ name, input }) => {
    try {
      return name === 'write_file' ? store.notes.resolve(writeInput.parse(input).path) : [];
    } catch {
      // That call was refused, and wrote nothing.
      return [];
    }
  });
  return new Set(paths);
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
