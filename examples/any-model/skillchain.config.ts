// Needs OPENAI_API_KEY. Change the string for another provider: google/…, ollama/…, anthropic/….
import { defineConfig } from 'skillchain';

export default defineConfig({ model: 'openai/gpt-6-luna' });
