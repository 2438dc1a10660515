import t from 'tap';
import { defaultMaterial, TEXTURE_SLOTS } from '#renderer/scene/material.js';
import { load, oneMesh, paint, QUAD } from '../../../support/gltf.js';

const png = await paint(4, 2, () => [1, 2, 3])
  .png()
  .toBuffer();
const materialOf = async (fields, geometry = QUAD) => (await load(oneMesh(geometry, fields))).materials[0];
const extensions = (byName) => ({
  extensions: Object.fromEntries(Object.entries(byName).map(([name, fields]) => [`KHR_materials_${name}`, fields])),
});

t.test("an empty material and an absent one have glTF's defaults", async (t) => {
  t.same(await materialOf({ name: 'plain' }), defaultMaterial('plain'));
  t.same(await materialOf(undefined), defaultMaterial('default'));
});

t.test('every factor reaches its input', async (t) => {
  const material = await materialOf((builder) => ({
    pbrMetallicRoughness: { baseColorFactor: [0.1, 0.2, 0.3, 0.4], metallicFactor: 0.11, roughnessFactor: 0.12 },
    emissiveFactor: [1, 0.5, 0],
    alphaMode: 'MASK',
    alphaCutoff: 0.13,
    doubleSided: true,
    normalTexture: { ...builder.texture(png), scale: -2 },
    occlusionTexture: { index: 0, strength: 0.14 },
    ...extensions({
      emissive_strength: { emissiveStrength: 8 },
      ior: { ior: 1.33 },
      specular: { specularFactor: 0.15, specularColorFactor: [2, 1, 0] },
      clearcoat: {
        clearcoatFactor: 0.16,
        clearcoatRoughnessFactor: 0.17,
        clearcoatNormalTexture: { index: 0, scale: 3 },
      },
      sheen: { sheenColorFactor: [0, 0, 1], sheenRoughnessFactor: 0.18 },
      transmission: { transmissionFactor: 0.19 },
      volume: { thicknessFactor: 4, attenuationColor: [0, 1, 0], attenuationDistance: 5 },
      dispersion: { dispersion: 6 },
      iridescence: {
        iridescenceFactor: 0.21,
        iridescenceIor: 1.7,
        iridescenceThicknessMinimum: 7,
        iridescenceThicknessMaximum: 900,
      },
      anisotropy: { anisotropyStrength: 0.22, anisotropyRotation: Math.PI / 2 },
    }),
  }));
  t.match(material, { alphaMode: 'mask', doubleSided: true });
  t.same(material.values, {
    ...{ baseColor: [0.1, 0.2, 0.3], alpha: 0.4, alphaCutoff: 0.13, metallic: 0.11, roughness: 0.12 },
    ...{ emission: [8, 4, 0], normalScale: -2, occlusionStrength: 0.14, ior: 1.33 },
    ...{ specular: 0.15, specularColor: [2, 1, 0], clearcoat: 0.16, clearcoatRoughness: 0.17, clearcoatNormalScale: 3 },
    ...{ sheenColor: [0, 0, 1], sheenRoughness: 0.18, transmission: 0.19, dispersion: 6 },
    ...{ thickness: 4, attenuationColor: [0, 1, 0], attenuationDistance: 5, anisotropy: 0.22, anisotropyRotation: 90 },
    ...{ iridescence: 0.21, iridescenceIor: 1.7, iridescenceThicknessMin: 7, iridescenceThickness: 900 },
  });
});

t.test('every texture reaches its slot', async (t) => {
  const slots = Object.keys(TEXTURE_SLOTS).filter((slot) => slot !== 'specularGlossiness');
  const builder = oneMesh(QUAD, (builder) => {
    const maps = (...names) =>
      Object.fromEntries(names.map((name) => [`${name}Texture`, builder.texture(`${name}.png`)]));
    return {
      pbrMetallicRoughness: maps('baseColor', 'metallicRoughness'),
      ...maps('normal', 'occlusion'),
      emissiveTexture: builder.texture('emission.png'),
      ...extensions({
        specular: maps('specular', 'specularColor'),
        clearcoat: maps('clearcoat', 'clearcoatRoughness', 'clearcoatNormal'),
        sheen: maps('sheenColor', 'sheenRoughness'),
        transmission: maps('transmission'),
        volume: maps('thickness'),
        iridescence: maps('iridescence', 'iridescenceThickness'),
        anisotropy: maps('anisotropy'),
      }),
    };
  });
  const { materials } = await load(builder, { files: Object.fromEntries(slots.map((slot) => [`${slot}.png`, png])) });
  for (const slot of slots) t.match(materials[0].textures[slot].image, { name: `${slot}.png`, width: 4, height: 2 });
});

t.test('specular-glossiness replaces its fallback', async (t) => {
  const material = await materialOf((builder) => ({
    pbrMetallicRoughness: { metallicRoughnessTexture: builder.texture(png) },
    ...extensions({
      pbrSpecularGlossiness: {
        diffuseFactor: [1, 0, 0, 0.5],
        specularFactor: [0, 1, 0],
        glossinessFactor: 0.75,
        specularGlossinessTexture: { index: 0 },
      },
    }),
  }));
  t.ok(material.specularGlossiness);
  t.has(material.values, { baseColor: [1, 0, 0], alpha: 0.5, specularColor: [0, 1, 0], roughness: 0.25, metallic: 0 });
  t.same(Object.keys(material.textures), ['specularGlossiness']);
});

t.test('samplers, transforms and any TEXCOORD are followed', async (t) => {
  const TEXCOORD_3 = QUAD.TEXCOORD_0.map((value) => value * 3);
  const transform = { offset: [0.5, 0], rotation: 1, scale: [2, 3] };
  const model = await load(
    oneMesh({ ...QUAD, TEXCOORD_3 }, (builder) => ({
      emissiveTexture: builder.texture(png, { wrapS: 33071, wrapT: 33648, magFilter: 9728, minFilter: 9729 }),
      occlusionTexture: { index: 0, texCoord: 1, extensions: { KHR_texture_transform: { ...transform, texCoord: 3 } } },
    })),
  );
  const { emission, occlusion } = model.materials[0].textures;
  const wraps = { wrapU: 'clamp-to-edge', wrapV: 'mirror-repeat' };
  t.same(emission.sampler, { ...wraps, magFilter: 'nearest', minFilter: 'linear', mipmapFilter: 'none' });
  t.same([emission.uvSet, occlusion.uvSet, occlusion.transform], [0, 1, transform]);
  t.same([...model.nodes[0].primitives[0].geometry.uv1], TEXCOORD_3);
  t.same(model.warnings, []);
});

t.test("an extension's image is preferred, and the plain one is its fallback", async (t) => {
  const builder = oneMesh(QUAD, (builder) => ({ occlusionTexture: builder.texture(png) }));
  builder.json.textures[0].extensions = { EXT_texture_webp: { source: builder.add('images', { uri: 'a.webp' }) } };
  const widthWith = async (files) => (await load(builder, { files })).materials[0].textures.occlusion.image.width;
  t.equal(
    await widthWith({
      'a.webp': await paint(9, 9, () => [0])
        .webp()
        .toBuffer(),
    }),
    9,
  );
  t.equal(await widthWith({}), 4);
});

t.test('variants map to materials', async (t) => {
  const builder = oneMesh(QUAD, {});
  const mappings = [{ material: builder.material({}), variants: [1] }];
  Object.assign(builder.json, extensions({ variants: { variants: [{ name: 'oak' }, { name: 'brass' }] } }));
  Object.assign(builder.json.meshes[0].primitives[0], extensions({ variants: { mappings } }));
  const model = await load(builder);
  t.same(model.variants, ['oak', 'brass']);
  t.same([...model.nodes[0].primitives[0].variants], [[1, 1]]);
});

t.test('whatever is left out or changed is a warning that names it', async (t) => {
  const builder = oneMesh(QUAD, (builder) => ({
    pbrMetallicRoughness: { roughnessFactor: 2, baseColorTexture: builder.texture('lfs.png') },
    emissiveFactor: [1, 1, 1],
    emissiveTexture: builder.texture('glow%20map.png'),
    occlusionTexture: { ...builder.texture(png), texCoord: 1 },
  }));
  builder.json.extensionsUsed = ['KHR_materials_sheen', 'ACME_fur'];
  const { materials, warnings } = await load(builder, {
    files: { 'lfs.png': 'version https://git-lfs.github.com/spec/v1' },
  });
  t.equal(warnings.length, 5);
  t.match(warnings, [
    { code: 'invalid-value', message: '/materials/0/pbrMetallicRoughness/roughnessFactor has 2' },
    { code: 'missing-texture', message: 'glow%20map.png' },
    { code: 'missing-uvs', message: '/meshes/0/primitives/0 has no TEXCOORD_1' },
    { code: 'unreadable-texture', message: '"lfs.png" is a Git LFS pointer' },
    { code: 'unsupported-extension', message: 'ACME_fur' },
  ]);
  t.has(materials[0].values, { roughness: 1, emission: [0, 0, 0] });
});
