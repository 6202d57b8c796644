// Needs the server on the PATH:  npm install --global @modelcontextprotocol/server-filesystem
import { defineAgent, defineConfig } from 'skillchain';

export default defineConfig({
  mcpServers: {
    files: {
      command: 'mcp-server-filesystem',
      args: ['.'],
      tools: ['list_directory', 'read_text_file'],
    },
  },
  agents: {
    librarian: defineAgent({
      instructions: 'Answer from the files in this folder.',
      mcpServers: ['files'],
    }),
  },
});
