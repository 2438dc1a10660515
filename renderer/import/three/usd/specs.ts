/** A reference, a payload or the like. With no asset it is within the same layers; with no prim, to the default one. */
export interface Arc {
  asset: string;
  prim: string;
}

export const SPEC_TYPES = { attribute: 1, prim: 6, relationship: 8 };
export const SPECIFIERS = ['def', 'over', 'class'];
/** In order of strength. Each holds a list of `Arc`. */
export const ARC_FIELDS = ['inheritPaths', 'references', 'payload', 'specializes'];
