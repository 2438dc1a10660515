// The depth rasterizer's WebAssembly kernel, in AssemblyScript. It allocates nothing.
export { drawLines, drawPoints, drawTriangles } from './polygons';
export { useInstance, useView } from './project';
export { storeUnorm16, useTarget } from './target';
export { useMesh } from './triangle';
