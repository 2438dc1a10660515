// What the TypeScript and the WebAssembly kernel both know. AssemblyScript compiles this file too, so it holds nothing but
// numbers.

/** Four depths as floats: the samples of one pixel, or without multisampling 2×2 pixels. */
export const CELL_BYTES = 16;
/** This many rows of cells lie column by column, so that a small triangle touches few pages of memory. */
export const BAND_ROWS = 8;
export const COLUMN_BYTES = BAND_ROWS * CELL_BYTES;

// The start of memory holds the triangle that is being scanned, since V8 would work these out anew inside the loops. The
// first three are planes, with the three edges and then the depth in their lanes.
export const PER_X = 16;
export const PER_Y = 32;
export const AT_CORNER = 48;
export const DEPTH_BOUND = 64;
/** All ones if a triangle also counts as visible where it passes only at a sample beside those that it covers. */
export const LENIENT = 80;
export const KERNEL_BYTES = 128;

// What a call does with each polygon.
export const WRITE_DEPTH = 0;
export const LIST_VISIBLE = 1;

/** In pixels, how far the device's vertices may lie from the kernel's through rounding. */
export const MARGIN = 0.04;
