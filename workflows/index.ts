export { researchChain } from './research-chain.ts';
