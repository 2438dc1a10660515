// The WebAssembly kernel, in AssemblyScript. Every thread has an instance of it on one shared memory. It allocates
// nothing and has no static data, and its globals belong to one thread.
export { boundInstances, boundTriangles, buildTopology, leafCount } from './build';
export { fitTree } from './fit';
export { useScene } from './scene';
export { sortByMaterial } from './sort';
export { traceRays } from './trace';
