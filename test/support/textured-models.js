import { BOX, oneMesh, paint } from './gltf.js';

const png = (texel) => paint(8, 8, texel).png().toBuffer();

/** A cube with a red and white chequer. `fields` join its material. */
export async function chequeredBox(fields = {}) {
  const image = await png((x, y) => ((x ^ y) & 2 ? [255, 255, 255, 255] : [220, 30, 30, 128]));
  const material = (builder) => ({
    pbrMetallicRoughness: { baseColorTexture: builder.texture(image), metallicFactor: 0 },
    ...fields,
  });
  return oneMesh(BOX, material).glb();
}

/** A green cube with every layer of glTF's material, and a different image in each of seventeen slots. */
export async function boxWithEveryMap() {
  const green = await png(() => [20, 230, 20]);
  const others = await Promise.all(Array.from({ length: 16 }, (_, i) => png(() => [128, 128, 255 - i])));
  const material = (builder) => {
    const maps = (...names) =>
      Object.fromEntries(names.map((name) => [`${name}Texture`, builder.texture(others.pop())]));
    return {
      name: 'layered',
      ...maps('normal', 'occlusion', 'emissive'),
      pbrMetallicRoughness: {
        baseColorTexture: builder.texture(green),
        metallicFactor: 0,
        ...maps('metallicRoughness'),
      },
      extensions: {
        KHR_materials_specular: maps('specular', 'specularColor'),
        KHR_materials_clearcoat: { clearcoatFactor: 1, ...maps('clearcoat', 'clearcoatRoughness', 'clearcoatNormal') },
        KHR_materials_sheen: { sheenColorFactor: [0.1, 0.1, 0.1], ...maps('sheenColor', 'sheenRoughness') },
        KHR_materials_transmission: { transmissionFactor: 0.2, ...maps('transmission') },
        KHR_materials_volume: { thicknessFactor: 0.1, ...maps('thickness') },
        KHR_materials_dispersion: { dispersion: 0.5 },
        KHR_materials_iridescence: { iridescenceFactor: 0.2, ...maps('iridescence', 'iridescenceThickness') },
        KHR_materials_anisotropy: { anisotropyStrength: 0.3, ...maps('anisotropy') },
      },
    };
  };
  return oneMesh(BOX, material).glb();
}

export const gobo = () => png((x) => [255, 255, x * 30]);
