import type { LightNode } from '../../scene/nodes.js';
import type { LightKind } from '../light-kind.js';
import { area } from './area.js';
import { sphere } from './sphere.js';
import { sun } from './sun.js';

const BY_TYPE: Record<LightNode['type'], LightKind> = { sun, point: sphere, spot: sphere, area };

export const LIGHT_KINDS = [...new Set(Object.values(BY_TYPE))];
export const kindOf = (light: LightNode): LightKind => BY_TYPE[light.type];
