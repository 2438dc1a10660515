// three.js ships no types. `three-types.ts` declares the little that is used, which `load-three.ts` casts to.
declare module 'three';
declare module 'three/*';
