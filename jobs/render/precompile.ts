// node dist/jobs/render/precompile.js
// Fills the driver's shader cache. The image runs it when it is built.
import { compileRarerShaders } from './rarer-shaders.js';

await compileRarerShaders({});
