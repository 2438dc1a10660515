// COLLADA, through three's loader, with xmldom in place of a browser's DOM.
import { DOMParser, type Document, type Element } from '@xmldom/xmldom';
import { JobError } from '../../problems.js';
import { textOf } from '../build/lines.js';
import type { MapData, MaterialData } from '../build/materials.js';
import { ModelBuilder } from '../build/model-builder.js';
import type { ModelSource } from '../model-source.js';
import type { Axis, ModelContent, ModelReader } from '../registry.js';
import { convertScene } from './convert-scene.js';
import { loadThree, OBJECT_BYTES, runLoader, TextureRecorder } from './load-three.js';
import { mapOf, phongValues } from './phong.js';
import type { Material, Texture } from './three-types.js';

const UP_AXES: Record<string, Axis | undefined> = { X_UP: 'x', Y_UP: 'y', Z_UP: 'z' };
/** The loader's notes about what changes no picture. */
const HARMLESS = /Undefined sampler/;
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };
/** A matrix has 16 numbers, and its Bézier tangents twice that. */
const MOST_STRIDE = 64;

/** Found without a DOM, so that listing a model's files is cheap. */
function imageNames(text: string): string[] {
  const images = text.matchAll(
    /<image\b[^<]*(?:<(?!\/image>|init_from)[^<]*){0,32}<init_from[^>]*>(?:\s*<ref>)?([^<]*)/g,
  );
  const names = [...images].map(([, name]) =>
    name.replace(/&(\w+);/g, (whole, entity: string) => ENTITIES[entity] ?? whole).trim(),
  );
  return [...new Set(names)].filter((name) => name !== '' && !name.startsWith('data:'));
}

function parseXml(text: string, name: string): Document {
  let fault: string | undefined;
  const onError = (level: string, message: string, handler: { locator?: { lineNumber?: number } }): void => {
    if (level === 'fatalError') fault ??= `line ${handler.locator?.lineNumber ?? 1}: ${message.slice(0, 200)}`;
  };
  try {
    return new DOMParser({ onError }).parseFromString(text.trimStart(), 'application/xml');
  } catch (error) {
    throw new JobError(
      'invalid-model',
      `${name} is cut short or is not valid XML, at ${fault ?? (error as Error).message}.`,
    );
  }
}

/** A few nodes that each instance the last twice over make billions, so they are counted before any is made. */
function countNodes(source: ModelSource, document: Document): number {
  const nodes = [...document.getElementsByTagName('node')];
  const byUrl = new Map(nodes.map((node) => [`#${node.getAttribute('id')}`, node]));
  const counts = new Map<Element, number | undefined>();
  function countOf(node: Element): number {
    if (counts.has(node))
      return counts.get(node) ?? source.fail(`the node "${node.getAttribute('id')}" is an instance of itself`);
    counts.set(node, undefined);
    let count = 1;
    for (const child of [...node.childNodes] as Element[]) {
      const inner = child.nodeName === 'instance_node' ? byUrl.get(child.getAttribute('url') ?? '') : child;
      if (inner?.nodeName === 'node') count += countOf(inner);
    }
    counts.set(node, count);
    return count;
  }
  return nodes.reduce((sum, node) => sum + (node.parentNode?.nodeName === 'node' ? 0 : countOf(node)), 0);
}

/** The loader trusts these, and would loop or allocate for as long as they say. None can be more than the file is long. */
function checkCounts(source: ModelSource, document: Document, most: number): void {
  for (const element of document.getElementsByTagName('*')) {
    const listed = element.nodeName === 'vcount' ? (element.textContent ?? '').trim().split(/\s+/) : [];
    const total = listed.reduce((sum, count) => sum + Math.abs(Number(count)), 0);
    if (
      total <= most &&
      Number(element.getAttribute('count')) <= most &&
      Number(element.getAttribute('stride')) <= MOST_STRIDE
    )
      continue;
    source.fail(
      `the <${element.nodeName}> at line ${element.lineNumber} has a count or a stride that its data cannot fill`,
    );
  }
}

async function read(source: ModelSource, text: string): Promise<ModelContent> {
  const builder = new ModelBuilder(source);
  const [{ ColladaParser }, { ColladaComposer }] = await Promise.all([
    loadThree('ColladaParser'),
    loadThree('ColladaComposer'),
  ]);
  const document = parseXml(text, source.name);
  checkCounts(source, document, text.length);
  const all = (tag: string): Element[] => [...document.getElementsByTagName(tag)];
  if (all('instance_visual_scene').length === 0)
    source.fail('the file has no <instance_visual_scene>, so it shows nothing');
  for (const tag of ['tristrips', 'trifans'].filter((one) => all(one).length > 0))
    builder.leaveOut(`<${tag}> elements`);
  source.checkTriangles(
    [...all('triangles'), ...all('polylist')].reduce((sum, list) => sum + (Number(list.getAttribute('count')) || 0), 0),
  );

  const recorder = new TextureRecorder();
  const parsed = class {
    parseFromString = (): Document => document;
  };
  function load(): ReturnType<InstanceType<typeof ColladaParser>['parse']> &
    ReturnType<InstanceType<typeof ColladaComposer>['compose']> {
    source.reserve(countNodes(source, document) * OBJECT_BYTES);
    const content = new ColladaParser().parse(text);
    // A robot's kinematics do not change its rest pose, and would need more of a browser.
    const composer = Object.assign(new ColladaComposer(content.library, content.collada, recorder, recorder), {
      setupKinematics() {},
    });
    return { ...content, ...composer.compose() };
  }
  const { result, notes } = runLoader(`${source.name} cannot be read as COLLADA`, load, { DOMParser: parsed });
  const isFromBlender = all('authoring_tool').some(({ textContent }) => textContent?.startsWith('Blender'));

  function map(texture: Texture | null | undefined): MapData | undefined {
    const name = texture?.url.trim();
    if (!texture || !name) return undefined;
    if (!name.startsWith('data:')) return mapOf(texture, { name, file: source.linked.get(name) });
    return mapOf(texture, {
      name: `${source.name}#image`,
      bytes: Buffer.from(name.slice(name.indexOf(',') + 1), 'base64'),
    });
  }

  function describe(material: Material): MaterialData | undefined {
    const { name, type, transparent, opacity } = material;
    if (name === '__DEFAULT') return undefined;
    if (material.specularMap) builder.leaveOut(`the specular texture of the material "${name}"`);
    const color = map(material.map);
    const values = phongValues(material, isFromBlender);
    // Blender writes every material as Lambert's, however glossy it is.
    if (isFromBlender && type === 'MeshLambertMaterial') values.roughness = 0.5;
    const isMadeUp = name === '' && !color && !transparent && values.baseColor!.every((value) => value > 0.999);
    // The loader marks a material whose opacity is a texture, and takes that to be the colour's alpha.
    const maps = {
      color,
      opacity: transparent && opacity === 1 ? color : undefined,
      emission: map(material.emissiveMap),
      bump: map(material.normalMap),
    };
    return isMadeUp ? undefined : { name, values, maps };
  }

  const { scene, asset } = result;
  const metersPerUnit = asset.unit;
  await convertScene(builder, {
    root: scene,
    clips: scene.animations,
    notes: notes.filter((note) => !HARMLESS.test(note)),
    metersPerUnit,
    describe,
  });
  return builder.finish({ upAxis: UP_AXES[asset.upAxis.trim()], metersPerUnit });
}

export const reader: ModelReader = {
  open(bytes) {
    const text = textOf(bytes);
    return { references: imageNames(text).map((uri) => ({ uri })), read: (source) => read(source, text) };
  },
};
