// Compiles the job's materials and volumes. This needs no GPU and no file, so it also runs when a job is submitted.
import { pointerTo } from '../document/schema-node.js';
import type { Job } from '../document/schema/job.js';
import type { Scope } from '../expressions/check.js';
import { checkName, compileGraph, textOfNode, type GraphSource } from '../expressions/compile-graph.js';
import { EXPRESSION_LIMITS } from '../expressions/fault.js';
import { readsOf, texturesOf, type Program } from '../expressions/program.js';
import { MATERIAL_TYPES, materialScope, VOLUME_TYPES, volumeScope } from '../expressions/scopes.js';
import { isExpression, type ValueType } from '../expressions/types.js';
import { JobError } from '../problems.js';
import type { MaterialExpressions } from '../scene/material.js';

/** The most that one material or volume may read, so that it fits beside the renderer's own needs on every adapter. */
export const GRAPH_LIMITS = { textures: 8, geometryAttributes: 4 };

function outputsOf(inputs: Record<string, unknown>, types: Record<string, ValueType>): GraphSource['outputs'] {
  return Object.entries(types).flatMap(([name, type]) => {
    const text = inputs[name];
    // A colour is a constant only where a colour is wanted. Elsewhere it is an expression, perhaps a wrong one.
    const isColor = type === 'vec3' && name !== 'normal';
    return typeof text === 'string' && (isExpression(text) || !isColor) ? [{ name, text, type }] : [];
  });
}

function compile(source: GraphSource, scope: Scope): Program {
  const program = compileGraph(source, scope);
  const check = (count: number, limit: number, what: string): void => {
    if (count <= limit) return;
    const message = `${source.pointer} reads ${count} ${what}, which is over the limit of ${limit}.`;
    throw new JobError('limit-exceeded', message, source.pointer);
  };
  check(texturesOf(program).length, GRAPH_LIMITS.textures, 'textures');
  const geometry = readsOf(program).filter(([group]) => group === 'geometry');
  check(geometry.length, GRAPH_LIMITS.geometryAttributes, 'geometry attributes');
  return program;
}

export function compileMaterial({ pointer, nodes, inputs }: MaterialExpressions, scope: Scope): Program {
  return compile({ pointer, nodes, outputs: outputsOf(inputs, MATERIAL_TYPES) }, scope);
}

const sourceOf = (
  entry: { nodes?: GraphSource['nodes'] },
  pointer: string,
  types: Record<string, ValueType>,
): GraphSource => ({
  pointer,
  nodes: entry.nodes ?? {},
  outputs: outputsOf(entry, types),
});

export function compileVolume(volume: Job['volumes'][number], pointer: string, scope: Scope): Program {
  return compile(sourceOf(volume, pointer, VOLUME_TYPES), scope);
}

function checkTotalSize(sources: GraphSource[]): void {
  let total = 0;
  for (const { pointer, nodes, outputs } of sources) {
    for (const text of [...Object.entries(nodes).flat().map(textOfNode), ...outputs.map(({ text }) => text)])
      total += text.length;
    if (total <= EXPRESSION_LIMITS.jobCharacters) continue;
    const message = `With ${pointer}, the job's expressions are over the limit of ${EXPRESSION_LIMITS.jobCharacters} characters.`;
    throw new JobError('limit-exceeded', message, pointer);
  }
}

/** The textures with which each material or volume last passed. The jobs of a batch share those of its defaults. */
const passed = new WeakMap<object, Job['textures']>();

/** Throws `JobError` for the first mistake in the expressions of a job's materials and volumes. */
export function checkExpressions(job: Job): void {
  for (const name of Object.keys(job.textures)) checkName(name, pointerTo(['textures', name]));
  const materials = Object.entries(job.materials).map(([name, material]) =>
    sourceOf(material, pointerTo(['materials', name]), MATERIAL_TYPES),
  );
  const volumes = job.volumes.map((volume, index) => sourceOf(volume, pointerTo(['volumes', index]), VOLUME_TYPES));
  checkTotalSize([...materials, ...volumes]);
  const [onSurfaces, inVolumes] = [materialScope(job.textures), volumeScope(job.textures)];
  function check(entry: object, source: GraphSource, scope: Scope): void {
    if (passed.get(entry) !== job.textures) compile(source, scope);
    passed.set(entry, job.textures);
  }
  Object.values(job.materials).forEach((material, i) => check(material, materials[i], onSurfaces));
  job.volumes.forEach((volume, i) => check(volume, volumes[i], inVolumes));
}
