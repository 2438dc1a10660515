import { MATERIAL_INPUTS } from '../../document/material-inputs.js';
import type { MaterialInput } from '../../document/material-inputs.js';
import { pointerTo } from '../../document/schema-node.js';
import type { Job } from '../../document/schema/job.js';
import { linearColor } from '../../math/color.js';
import { keepSame } from '../../math/same.js';
import { defaultMaterial } from '../../scene/material.js';
import type { Material, MaterialExpressions } from '../../scene/material.js';
import { isHexColor } from './attributes.js';

type Settings = Job['materials'][string];

/** Where a job's own material starts: white plastic, since glTF's default is a rough metal that few want. */
export function newMaterial(name: string): Material {
  const material = defaultMaterial(name);
  return { ...material, values: { ...material.values, metallic: 0, roughness: 0.5 } };
}

/** Of a shape that names no material. */
export const SHAPE_MATERIAL = adjust(newMaterial('default'), { baseColor: [0.8, 0.8, 0.8] }, undefined);

function alphaModeOf(base: Material, { alphaMode, alphaCutoff, alpha }: Settings): Material['alphaMode'] {
  if (alphaMode) return alphaMode;
  if (alphaCutoff !== undefined) return 'mask';
  if (typeof alpha === 'string') return base.alphaMode === 'mask' ? 'mask' : 'blend';
  return typeof alpha === 'number' && alpha < 1 ? 'blend' : base.alphaMode;
}

function adjust(base: Material, settings: Settings, previous: Material | undefined): Material {
  const values: Record<string, unknown> = { ...base.values };
  const inputs: MaterialExpressions['inputs'] = settings.normal === undefined ? {} : { normal: settings.normal };
  for (const key of Object.keys(MATERIAL_INPUTS) as MaterialInput[]) {
    const value = settings[key];
    if (isHexColor(value) && !('range' in MATERIAL_INPUTS[key])) values[key] = linearColor(value);
    else if (typeof value === 'string') inputs[key] = value;
    else if (value !== undefined) values[key] = value;
  }
  const unlit = settings.unlit ?? base.unlit;
  // glTF's unlit materials emit nothing, so the job's own emission is shown by way of an expression.
  if (unlit && inputs.emission === undefined && settings.emission !== undefined) inputs.emission = 'original.emission';
  const material: Material = {
    ...base,
    values: values as Material['values'],
    alphaMode: alphaModeOf(base, settings),
    doubleSided: settings.doubleSided ?? base.doubleSided,
    unlit,
  };
  if (Object.keys(inputs).length > 0) {
    const expressions = { nodes: settings.nodes ?? {}, inputs, pointer: pointerTo(['materials', base.name]) };
    material.expressions = keepSame(previous?.expressions, expressions, 2);
  }
  return keepSame(previous, material, 3);
}

/** Applies the job's `materials`. A material keeps its identity for as long as nothing in it changes. */
export class MaterialLibrary {
  private readonly adjusted = new WeakMap<Material, { settings: Settings; result: Material }>();
  private readonly blanks = new Map<string, Material>();

  /** @param settings The job's table at the moment being shown. */
  constructor(public settings: Job['materials']) {}

  /** A model's material, with the job's changes to the material of that name. */
  own(material: Material): Material {
    if (!Object.hasOwn(this.settings, material.name)) return material;
    return this.apply(
      this.settings[material.name].replace ? this.blank(material.name, material.doubleSided) : material,
    );
  }

  /** The material that a `material` field names: one of `modelMaterials`, or else the job's own. */
  named(name: string, modelMaterials: readonly Material[], doubleSided: boolean): Material {
    const own = modelMaterials.find((material) => material.name === name);
    return own ? this.own(own) : this.apply(this.blank(name, doubleSided));
  }

  private blank(name: string, doubleSided: boolean): Material {
    const key = `${doubleSided} ${name}`;
    if (!this.blanks.has(key)) this.blanks.set(key, { ...newMaterial(name), doubleSided });
    return this.blanks.get(key)!;
  }

  private apply(base: Material): Material {
    const settings = this.settings[base.name];
    const known = this.adjusted.get(base);
    if (known?.settings === settings) return known.result;
    const result = adjust(base, settings, known?.result);
    this.adjusted.set(base, { settings, result });
    return result;
  }
}
