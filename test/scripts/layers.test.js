import { ESLint } from 'eslint';
import t from 'tap';

const eslint = new ESLint();
async function complaints(filePath, code) {
  const [{ messages }] = await eslint.lintText(code, { filePath });
  return messages.filter(({ ruleId }) => ruleId === 'firstlight/layers').map(({ messageId }) => messageId);
}

t.test('the linter refuses every kind of import that goes upward', async (t) => {
  for (const code of [
    "import { Lights } from '../lights/lights.js';",
    "import type { Lights } from '../lights/lights.js';",
    "export { Lights } from '../lights/lights.js';",
    "await import('../frame/render-job.js');",
    "type Lights = import('../lights/lights.js').Lights;",
    "import '#jobs/service/backend.js';",
  ]) {
    t.same(await complaints('renderer/scene/new.ts', code), ['upward'], code);
  }
  t.same(await complaints('renderer/evaluate/pose/new.ts', "import '../scene-evaluator.js';"), ['upward']);
  t.same(await complaints('renderer/lights/new.ts', "import '../scene/nodes.js';"), []);
  t.same(await complaints('renderer/unheard-of/new.ts', 'export {};'), ['unlisted']);
});
