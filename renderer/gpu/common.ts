import { wgsl } from './shader-builder.js';

/** Constants and small functions that most shaders use. */
export const COMMON = wgsl(import.meta.url, 'common.wgsl');
