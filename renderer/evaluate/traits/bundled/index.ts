import type { TraitDefinition, TraitLibrary } from '../trait-types.js';
import { hover } from './hover.js';
import { orbit } from './orbit.js';
import { servo } from './servo.js';
import { spin } from './spin.js';
import { track } from './track.js';

export const BUNDLED_TRAITS: TraitLibrary = new Map<string, TraitDefinition>(
  Object.entries({ spin, orbit, track, servo, hover }),
);
