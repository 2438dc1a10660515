// A file as it comes gives the picture of the clean file.
import t from 'tap';
import { dracoGlb, meshoptGlb } from '../../../support/compressed-gltf.js';
import { oneMesh, QUAD, zip } from '../../../support/gltf.js';
import { cleanImage, messyImages, quarters, SIDE } from '../../../support/messy-images.js';
import { render } from '../../../support/render.js';

const SIZE = 48;
const png = await cleanImage().png().toBuffer();

/** An unlit square that shows the image, so that the picture holds the image's own values. */
function poster(image, geometry = QUAD, transform) {
  return oneMesh(geometry, (builder) => {
    const baseColorTexture = builder.texture(image, { wrapS: 33071, wrapT: 33071 });
    if (transform) baseColorTexture.extensions = { KHR_texture_transform: transform };
    builder.json.extensionsUsed = ['KHR_materials_unlit'];
    return { pbrMetallicRoughness: { baseColorTexture }, extensions: { KHR_materials_unlit: {} } };
  });
}

function pictureOf(model, files = {}, fields = {}) {
  const camera = { position: [0, 0, 1], target: [0, 0, 0], fov: 60 };
  const job = { model: 'upload', width: SIZE, height: SIZE, toneMap: 'none', camera, strict: true, ...fields };
  return render(job, { upload: model, ...files });
}

/** The largest difference, of 255, between two pictures. */
function difference({ image: a }, { image: b }) {
  const steps = Object.keys(a.channels).flatMap((name) =>
    [...a.channels[name]].map((value, i) => Math.abs(value - b.channels[name][i])),
  );
  return Math.round(Math.max(...steps) * 255);
}

/** The largest difference, of 255, between the middles of the picture's quarters and the image's. */
function strayOf({ image }) {
  const steps = [0.25, 0.75].flatMap((u) =>
    [0.25, 0.75].flatMap((v) =>
      quarters(u * SIDE, v * SIDE).map((value, c) => Math.abs(image.pixel(u * SIZE, v * SIZE)[c] * 255 - value)),
    ),
  );
  return Math.round(Math.max(...steps));
}

const clean = await pictureOf(poster(png).glb());

t.test('the clean file shows the image upright, in its own colours', async (t) => {
  t.ok(strayOf(clean) <= 1, `strays by ${strayOf(clean)}`);
});

t.test('packaging and spelling change nothing', async (t) => {
  const builder = poster('Maps\\Ch%C3%AAne clair.JPG');
  const text = builder.gltf('my%20data.bin').toString();
  const beside = { 'maps/che\u0302ne clair.jpg': png, 'My Data.bin': builder.binary };
  const inFolder = Object.entries({ 'poster.gltf': text, ...beside }).flatMap(([name, content]) => [
    [`__MACOSX/export/._${name}`, 'litter'],
    [`export/${name}`, content],
  ]);
  const models = {
    'odd URIs, and a PNG named as a JPEG': [Buffer.from(text), beside],
    'a byte-order mark': [Buffer.from(`\ufeff${text}`), beside],
    'UTF-16': [Buffer.from(`\ufeff${text}`, 'utf16le'), beside],
    'a zip from a Mac': [zip(Object.fromEntries(inFolder))],
    'data URIs': [poster(`data:image/jpeg;base64,${png.toString('base64')}`).gltf()],
  };
  for (const [name, [model, files]] of Object.entries(models))
    t.equal(difference(await pictureOf(model, files), clean), 0, name);
});

t.test("an image's encoding changes nothing but what it loses", async (t) => {
  for (const [name, [bytes, tolerance]] of Object.entries(await messyImages())) {
    const picture = await pictureOf(poster(bytes).glb());
    if (tolerance === 0) t.equal(difference(picture, clean), 0, name);
    else t.ok(strayOf(picture) <= tolerance + 1, `${name} strays by ${strayOf(picture)}`);
  }
});

t.test("geometry's encoding changes nothing", async (t) => {
  const quantised = poster(
    png,
    {
      ...QUAD,
      POSITION: Int16Array.from(QUAD.POSITION, (value) => value * 2000),
      TEXCOORD_0: Uint16Array.from(QUAD.TEXCOORD_0, (value) => value * 4096),
    },
    { scale: [1 / 4096, 1 / 4096] },
  );
  quantised.json.nodes[0].scale = [1 / 2000, 1 / 2000, 1 / 2000];
  const inMode = (mode, indices) => {
    const builder = poster(png, { ...QUAD, indices });
    builder.json.meshes[0].primitives[0].mode = mode;
    return builder.glb();
  };
  const models = {
    Draco: await dracoGlb(poster(png)),
    meshopt: await meshoptGlb(poster(png)),
    quantised: quantised.glb(),
    strip: inMode(5, [0, 1, 3, 2]),
    fan: inMode(6, undefined),
  };
  for (const [name, model] of Object.entries(models)) t.ok(difference(await pictureOf(model), clean) <= 1, name);
});

t.test('a missing texture is a warning, and the model is still drawn', async (t) => {
  const { image, warnings } = await pictureOf(poster('gone.png').glb(), {}, { strict: false });
  t.match(warnings, [{ code: 'missing-texture', message: 'gone.png' }]);
  t.same(image.pixel(SIZE / 2, SIZE / 2), [1, 1, 1, 1]);
});
