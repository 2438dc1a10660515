// The kernel as TypeScript sees it. kernel/ documents each function.

export interface KernelFunctions {
  useScene(geometry: number, trees: number): void;
  boundTriangles(references: number, member: number, instance: number, count: number, inWorld: boolean): void;
  boundInstances(references: number, members: number, count: number): void;
  buildTopology(
    scratch: number,
    references: number,
    count: number,
    size: number,
    links: number,
    places: number,
  ): number;
  leafCount(): number;
  fitTree(
    scratch: number,
    root: number,
    links: number,
    nodes: number,
    places: number,
    members: number,
    inWorld: boolean,
  ): number;
  traceRays(scratch: number, first: number, end: number, call: number): void;
  sortByMaterial(keys: number, count: number, ends: number, materials: number, queue: number): void;
}
