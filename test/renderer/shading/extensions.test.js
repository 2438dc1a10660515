// glTF's material extensions against the formulas of their specifications.
import t from 'tap';
import { oneMesh, QUAD } from '../../support/gltf.js';
import { render } from '../../support/render.js';
import { mean } from '../../support/scenes.js';

const camera = { projection: 'orthographic', height: 0.5, position: [0, 0, 3], target: [0, 0, 0] };
const base = { width: 8, height: 8, format: 'exr', camera, indirect: false, world: { color: [0, 0, 0] } };
const WITH_TANGENTS = { ...QUAD, TANGENT: Array(4).fill([1, 0, 0, 1]).flat() };

/** The middle of a quad that faces the camera. */
async function colorOf(material, more) {
  const files = { 'm.glb': oneMesh(WITH_TANGENTS, material).glb() };
  return (await render({ ...base, model: 'm.glb', ...more }, files)).image.pixel(4, 4).slice(0, 3);
}

const sunFrom = (toLight) => ({ lights: [{ type: 'sun', direction: toLight.map((x) => -x), shadow: false }] });
const WHITE_SKY = { world: { color: [1, 1, 1], shadow: false } };
const near = (t, found, wanted, tolerance, message) =>
  t.ok(
    wanted.every((value, i) => Math.abs(found[i] - value) <= tolerance),
    `${message}: ${found} for ${wanted}`,
  );

/** The specification's anisotropic GGX times the light's cosine, seen along the normal, +Z. The grain is +X. */
function anisotropicGgx([x, y, z], along, across) {
  const size = Math.hypot(x, y, z + 1);
  const stretched = (x / size / along) ** 2 + (y / size / across) ** 2 + ((z + 1) / size) ** 2;
  const visibility = 0.5 / (z + Math.hypot(along * x, across * y, z));
  return (visibility * z) / (Math.PI * along * across * stretched ** 2);
}

t.test('anisotropy widens the lobe along the tangent, turned counter-clockwise by its rotation', async (t) => {
  const [roughness, anisotropyStrength] = [0.3, 0.7];
  const across = roughness ** 2;
  const along = across + (1 - across) * anisotropyStrength ** 2;
  const [sin, cos] = [Math.sin(0.4), Math.cos(0.4)];
  const cases = [[0, 0], [0, 1.57], [0.6, 0.6], [0.6, -0.6]]; // prettier-ignore
  for (const [anisotropyRotation, azimuth] of cases) {
    const material = {
      pbrMetallicRoughness: { roughnessFactor: roughness },
      extensions: { KHR_materials_anisotropy: { anisotropyStrength, anisotropyRotation } },
    };
    const toLight = (angle) => [sin * Math.cos(angle), sin * Math.sin(angle), cos];
    const [found] = await colorOf(material, sunFrom(toLight(azimuth)));
    const wanted = anisotropicGgx(toLight(azimuth - anisotropyRotation), along, across);
    near(t, [found], [wanted], 0.03 * wanted, `rotation ${anisotropyRotation}, light at ${azimuth}`);
  }
});

t.test('specular-glossiness gives the reflectance, the roughness and the diffuse colour that it names', async (t) => {
  const of = (fields) => ({ extensions: { KHR_materials_pbrSpecularGlossiness: fields } });
  const specularFactor = [0.5, 0.2, 0.1];
  const glossy = of({ diffuseFactor: [0, 0, 0, 1], specularFactor, glossinessFactor: 0.7 });
  const peak = anisotropicGgx([0, 0, 1], 0.09, 0.09);
  near(
    t,
    await colorOf(glossy, sunFrom([0, 0, 1])),
    specularFactor.map((f0) => f0 * peak),
    0.01 * peak,
    'peak',
  );
  // The diffuse colour is dimmed by the largest channel of the specular one.
  const mixed = of({ diffuseFactor: [0.2, 0.4, 0.8, 1], specularFactor, glossinessFactor: 1 });
  near(t, await colorOf(mixed, WHITE_SKY), [0.6, 0.4, 0.5], 0.01, 'albedo');
});

/** Airy's reflectance of a film on glass of index 1.5, at normal incidence. */
function filmReflectance(ior, nanometres, wavelength) {
  const [top, bottom] = [(1 - ior) / (1 + ior), (ior - 1.5) / (ior + 1.5)];
  const cross = 2 * top * bottom * Math.cos((4 * Math.PI * ior * nanometres) / wavelength);
  return (top ** 2 + bottom ** 2 + cross) / (1 + (top * bottom) ** 2 + cross);
}

t.test('iridescence reflects as a thin film does', async (t) => {
  // A quarter-wave coating cancels green, and the denser films reinforce first green and then the other two.
  const films = [[1.22, 111], [2, 67], [2, 135], [2, 200]]; // prettier-ignore
  for (const [iridescenceIor, nanometres] of films) {
    const film = { iridescenceFactor: 1, iridescenceIor, iridescenceThicknessMaximum: nanometres };
    const material = {
      pbrMetallicRoughness: { baseColorFactor: [0, 0, 0, 1], metallicFactor: 0, roughnessFactor: 0 },
      extensions: { KHR_materials_iridescence: { ...film, iridescenceThicknessMinimum: 0 } },
    };
    const band = (middle) =>
      mean([-30, 0, 30].map((step) => filmReflectance(iridescenceIor, nanometres, middle + step)));
    near(
      t,
      await colorOf(material, WHITE_SKY),
      [612, 545, 458].map(band),
      0.015,
      `${nanometres} nm of ${iridescenceIor}`,
    );
  }
});

/** Where a white half-plane begins in each channel, behind a quad of glass that is turned by 45° about Y. */
async function edgesBehind(extensions) {
  const side = 128;
  const glass = {
    pbrMetallicRoughness: { metallicFactor: 0, roughnessFactor: 0 },
    extensions: { KHR_materials_transmission: { transmissionFactor: 1 }, ...extensions },
  };
  const job = {
    ...base,
    width: side,
    height: side,
    camera: { ...camera, height: 2 },
    objects: [
      { shape: 'box', position: [2, 0, -4], scale: [4, 4, 0.1], material: 'white' },
      { model: 'm.glb', rotation: [0, 45, 0], scale: 4 },
    ],
    materials: { white: { unlit: true, baseColor: [1, 1, 1] } },
  };
  const { image } = await render(job, { 'm.glb': oneMesh(QUAD, glass).glb() });
  return [0, 1, 2].map((channel) => {
    const row = Array.from({ length: side }, (_, x) => image.pixel(x, side / 2)[channel]);
    return 1 - (2 * mean(row)) / row[side - 2];
  });
}

t.test("a body moves what is behind it by Snell's law, and dispersion parts the colours", async (t) => {
  // The thickness is in the mesh's own units, so the ray goes one metre.
  const body = { KHR_materials_volume: { thicknessFactor: 0.25 } };
  const shift = (ior) => Math.sin(Math.PI / 4 - Math.asin(Math.SQRT1_2 / ior));
  near(t, await edgesBehind({}), [0, 0, 0], 0.004, 'a thin wall');
  near(t, await edgesBehind(body), [1.5, 1.5, 1.5].map(shift), 0.004, 'a body');
  // The index of blue less that of red is (ior - 1) over the Abbe number, which is 20 over the dispersion.
  const prism = { ...body, KHR_materials_dispersion: { dispersion: 5 } };
  near(t, await edgesBehind(prism), [1.4375, 1.5, 1.5625].map(shift), 0.004, 'a prism');
});
