// The loops of weighted-mips.ts, in AssemblyScript. A level is RGBA texels and a byte of weight for each.
export { fill, halve } from './levels';
export { weighByAlpha } from './weights';
