/** Both are of type Keyword. The embedded server registers them; other servers may lack them. */
export const SEARCH_ATTRIBUTES = {
  agent: 'SkillchainAgent',
  outcome: 'SkillchainOutcome',
} as const;
