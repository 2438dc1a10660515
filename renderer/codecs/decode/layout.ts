// What weighted-mips.ts and its WebAssembly kernel both know. AssemblyScript compiles this file too, so it holds nothing
// but numbers.

/** Where memory holds the two of light-tables.ts. */
export const TO_LINEAR = 0;
export const TO_SRGB = 512;

/** The loops read and write whole vectors, so an array needs this much room after it. */
export const SPARE_BYTES = 64;
