// FBX, DAE and USD, which have hierarchies, skins and clips.
import fs from 'node:fs';
import sharp from 'sharp';
import t from 'tap';
import { binaryFbx, properties, textFbx } from '../../../support/fbx.js';
import { cardFbx, CARDS, DAE, PRINT, USDA } from '../../../support/formats.js';
import { albedo, inspect, millimetres, read } from './reading.js';

const RED = [220, 0, 0];
const FBX_SECOND = 46_186_158_000;

/** Each clip lifts the card by 3 m in 2 s. */
async function checkLift(t, files) {
  const [rest, halfway] = [await albedo(files), await albedo(files, { time: 1 })];
  t.strictSame([rest.at(-0.5, 0.75), halfway.at(-0.5, 2.25)], [RED, RED]);
  t.notSame(halfway.at(-0.5, 0.75), RED);
  t.strictSame(halfway.warnings, []);
}

t.test('an FBX with a skin and a clip', async (t) => {
  const bound = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 40, 0, 0, 1];
  const objects = [
    ['Model', [10n, 'Model::Hip bone', 'LimbNode'], properties({ 'Lcl Translation': ['Lcl Translation', 40, 0, 0] })],
    ['Deformer', [11n, 'Deformer::Skin', 'Skin'], ['Version', [101]]],
    [
      'Deformer',
      [12n, 'SubDeformer::Hip', 'Cluster'],
      ['Indexes', [[0, 1, 2, 3]]],
      ['Weights', [[1, 1, 1, 1]]],
      ['TransformLink', [bound]],
    ],
    ['AnimationStack', [13n, 'AnimStack::Lift', ''], ['Version', [1]]],
    ['AnimationLayer', [14n, 'AnimLayer::Base', ''], ['Version', [1]]],
    ['AnimationCurveNode', [15n, 'AnimCurveNode::T', ''], ['Version', [1]]],
    ['AnimationCurve', [16n, 'AnimCurve::', ''], ['KeyTime', [[0, 2 * FBX_SECOND]]], ['KeyValueFloat', [[0, 300]]]],
  ];
  const links = [
    [10, 0],
    [11, 1],
    [12, 11],
    [10, 12],
    [14, 13],
    [15, 14],
    [15, 10, 'Lcl Translation'],
    [16, 15, 'd|Z'],
  ];
  for (const write of [binaryFbx, textFbx]) {
    const files = { 'card.fbx': write(cardFbx(PRINT, objects, links)) };
    t.match(await inspect(files), {
      nodes: [{ name: 'Card' }, { name: 'Hip bone' }],
      clips: [{ name: 'Lift', duration: 2 }],
    });
    await checkLift(t, files);
  }
});

t.test("an FBX's physical maps, and what it has that is left out", async (t) => {
  const objects = [
    ['Model', [10n, 'Model::Lamp', 'Light'], ['Version', [232]]],
    ['NodeAttribute', [11n, 'NodeAttribute::', 'Light'], ['Version', [1]]],
  ];
  const links = [
    [10, 0],
    [11, 10],
    [4, 3, 'Maya|TEX_roughness_map'],
    [4, 3, 'DisplacementColor'],
  ];
  const { materials, warnings } = await inspect({ 'card.fbx': binaryFbx(cardFbx(PRINT, objects, links)) });
  t.match(materials[0].textures, [{ slot: 'baseColor' }, { slot: 'metallicRoughness' }]);
  t.match(warnings, [{ code: 'unsupported-feature', message: '"Lamp"' }, { message: 'DisplacementColor' }]);
  const old = CARDS['text FBX']['card.fbx'].replace('FBXVersion: 7400', 'FBXVersion: 6100');
  await t.rejects(read({ 'old.fbx': old }), { code: 'unsupported-format', message: /FBX 6\.1/ });
});

t.test('a DAE with a clip', (t) => checkLift(t, CARDS.DAE));

t.test('nodes of a DAE that multiply without end are refused', async (t) => {
  const twice = (i) => `<node id="n${i}">${`<instance_node url="#n${i + 1}"/>`.repeat(2)}</node>`;
  const withNodes = (nodes) => ({ 'a.dae': DAE.replace('<scene>', `<library_nodes>${nodes}</library_nodes><scene>`) });
  await t.rejects(read(withNodes(Array.from({ length: 40 }, (_, i) => twice(i)).join(''))), { code: 'limit-exceeded' });
  await t.rejects(read(withNodes('<node id="a"><instance_node url="#a"/></node>')), { message: /instance of itself/ });
});

// stage.usdc is made by OpenUSD's "usdcat stage.usda -o stage.usdc".
for (const name of ['stage.usda', 'stage.usdc']) {
  t.test(`${name} is composed from its layers, arcs and variants`, async (t) => {
    const files = {
      [name]: fs.readFileSync(new URL(name, import.meta.url)),
      'base.usda': '#usda 1.0\ndef Xform "World"\n{\n    def Sphere "FromBase" {}\n}\n',
      'parts/card.usda': USDA,
      'parts/print.png': PRINT,
    };
    const found = await inspect(files);
    t.strictSame(millimetres(found.bounds), [-4000, -500, -500, 10500, 1000, 500]);
    t.strictSame(
      found.nodes.flatMap(({ name, visible, triangles }) => (triangles > 0 ? `${name} ${visible}` : [])).sort(),
      ['Card true', 'FromBase false', 'Shape true', 'Small true'],
    );
    await checkLift(t, files);
    const { geometry } = (await read(files)).nodes.find((node) => node.name === 'Small').primitives[0];
    const colorOf = (corner) => [...geometry.colors.subarray(geometry.indices[corner] * 4).slice(0, 3)];
    t.strictSame(
      [colorOf(2), colorOf(3)],
      [
        [1, 0, 0],
        [0, 0, 1],
      ],
      'a colour for each face',
    );
    t.match((await read({ [name]: files[name] })).warnings, [
      { code: 'missing-layer', message: 'base.usda' },
      { message: 'card.usda' },
    ]);
  });
}

t.test('a USD skeleton, and the channel that an input takes', async (t) => {
  const identity = '( (1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1) )';
  const skeleton = `def Skeleton "Rig"
    {
        uniform token[] joints = ["Hip"]
        uniform matrix4d[] bindTransforms = [${identity}]
        uniform matrix4d[] restTransforms = [${identity}]
        def SkelAnimation "Lift"
        {
            uniform token[] joints = ["Hip"]
            float3[] translations.timeSamples = {
                0: [(0, 0, 0)],
                48: [(0, 0, 300)],
            }
        }
    }
    def Mesh "Card"
    {
        int[] primvars:skel:jointIndices = [0, 0, 0, 0]
        float[] primvars:skel:jointWeights = [1, 1, 1, 1]
        rel skel:skeleton = </Root/Rig>`;
  const surface = '"UsdPreviewSurface"\nfloat inputs:roughness.connect = </Root/Print/Image.outputs:b>';
  const text = USDA.replace('Xform', 'SkelRoot')
    .replace(/def Mesh "Card"\s*\{/, skeleton)
    .replace('"UsdPreviewSurface"', surface);
  const files = { 'card.usda': text, 'print.png': PRINT };
  await checkLift(t, files);
  const { image } = (await read(files)).materials[0].textures.metallicRoughness;
  const texels = await sharp(image.bytes).removeAlpha().raw().toBuffer();
  t.strictSame([texels[1], texels[7 * 8 * 3 + 1]], [0, 220], 'roughness is the blue of the print');
});

t.test('USD layers that refer to each other in a circle are refused', async (t) => {
  const layer = '#usda 1.0\ndef Xform "A" (references = @./a.usda@</A>)\n{\n}\n';
  await t.rejects(read({ 'a.usda': layer }), { code: 'limit-exceeded', message: /nesting/ });
});

t.test('a USD point instancer', async (t) => {
  const layer = `#usda 1.0
(
    metersPerUnit = 1
)
def PointInstancer "Bolts"
{
    point3f[] positions = [(5, 0, 0), (0, 7, 0)]
    quath[] orientations = [(1, 0, 0, 0), (0.7071, 0, 0, 0.7071)]
    float3[] scales = [(1, 1, 1), (3, 1, 1)]
    int[] protoIndices = [1, 1]
    rel prototypes = [
        </Bolts/Unused>,
        </Bolts/Bolt>,
    ]
    def Sphere "Unused" {}
    def Cube "Bolt" {}
}`;
  const found = await inspect({ 'a.usda': layer });
  t.strictSame([found.triangles, millimetres(found.bounds)], [24, [-1000, -1000, -1000, 6000, 10000, 1000]]);
});
