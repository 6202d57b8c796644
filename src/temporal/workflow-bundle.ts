import { fileURLToPath } from 'node:url';

/** Built with the package, since workflow code never imports a user's configuration. */
export const WORKFLOW_BUNDLE = {
  codePath: fileURLToPath(new URL('../../workflow-bundle.js', import.meta.url)),
};
