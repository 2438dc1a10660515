import type { Resources } from './program.js';
import type { ShaderBuilder } from './shader-builder.js';

/** A part of a shader together with the data that it reads. */
export interface ShaderFeature {
  /** Names everything that `addTo` depends on. */
  key: string;
  addTo(shader: ShaderBuilder): void;
  resources: Resources;
}

export function combineFeatures(...given: (ShaderFeature | undefined)[]): ShaderFeature {
  const features = given.filter((feature) => feature !== undefined);
  return {
    key: features.map(({ key }) => key).join('|'),
    addTo: (shader) => features.forEach((feature) => feature.addTo(shader)),
    resources: Object.assign({}, ...features.map(({ resources }) => resources)),
  };
}

interface FeatureParts {
  code: Parameters<ShaderBuilder['include']>;
  flags?: Record<string, boolean>;
  resources?: Resources;
}

/** A feature whose code is always the same for its name, apart from what the flags switch. */
export function shaderFeature(name: string, { code, flags = {}, resources = {} }: FeatureParts): ShaderFeature {
  const set = Object.keys(flags).filter((flag) => flags[flag]);
  return {
    key: [name, ...set].join(),
    addTo(shader) {
      shader.include(...code);
      for (const [flag, on] of Object.entries(flags)) shader.define(flag, Boolean(on));
    },
    resources,
  };
}
