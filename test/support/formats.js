// One scene in every model format, each in its own units and axes: a card 2 m wide and 1 m tall that stands on the
// origin, faces +Z and shows `PRINT` upright.
import { binaryFbx, fbxRecords, textFbx } from './fbx.js';
import { oneMesh, paint, QUAD, zip } from './gltf.js';

/** Red and green above blue and yellow. */
export const PRINT = await paint(
  8,
  8,
  (x, y) =>
    [
      [220, 0, 0],
      [0, 220, 0],
      [0, 0, 220],
      [220, 220, 0],
    ][(y >> 2) * 2 + (x >> 2)],
)
  .png()
  .toBuffer();

export const CORNERS = [
  [-1, 0, 0],
  [1, 0, 0],
  [1, 1, 0],
  [-1, 1, 0],
];
const UVS = [
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 1],
];
const zUp = (perMeter) => CORNERS.map(([x, y]) => [x * perMeter, 0, y * perMeter]);
const rows = (list, format) => list.map(format).join('\n');
const tuples = (list) => `[${list.map((one) => `(${one.join(', ')})`).join(', ')}]`;

export const GLB = oneMesh({ ...QUAD, POSITION: CORNERS.flat() }, (builder) => ({
  pbrMetallicRoughness: { baseColorTexture: builder.texture(PRINT), metallicFactor: 0 },
})).glb();

export const obj = (library = 'card.mtl') => `# A card
mtllib ${library}
o Card
${rows(CORNERS, (corner) => `v ${corner.join(' ')}`)}
${rows(UVS, (uv) => `vt ${uv.join(' ')}`)}
usemtl Print
f 1/1 2/2 3/3 4/4
`;
export const mtl = (texture = 'print.png') => `newmtl Print\nKd 0.5 0.5 0.5\nmap_Kd ${texture}\n`;

export const PLY = `ply
format ascii 1.0
comment TextureFile print.png
element vertex 4
${rows(['x', 'y', 'z'], (axis) => `property float ${axis}`)}
element face 1
property list uchar int vertex_indices
property list uchar float texcoord
end_header
${rows(CORNERS, (corner) => corner.join(' '))}
4 0 1 2 3 8 ${UVS.flat().join(' ')}
`;

const TRIANGLES = [
  [0, 1, 2],
  [0, 2, 3],
].map((triangle) => triangle.map((corner) => CORNERS[corner]));

export const textStl = (triangles = TRIANGLES) => `solid Card
${rows(triangles, (corners) => `facet normal 0 0 0\nouter loop\n${rows(corners, (one) => `vertex ${one.join(' ')}`)}\nendloop\nendfacet`)}
endsolid Card
`;

export function binaryStl(triangles = TRIANGLES, header = 'solid, though binary', attribute = 0) {
  const bytes = Buffer.alloc(84 + triangles.length * 50);
  bytes.write(header, 'latin1');
  bytes.writeUInt32LE(triangles.length, 80);
  for (const [index, corners] of triangles.entries()) {
    corners.flat().forEach((value, i) => bytes.writeFloatLE(value, 96 + index * 50 + i * 4));
    bytes.writeUInt16LE(attribute, 132 + index * 50);
  }
  return bytes;
}

/** In centimetres, with Z up. Without `content`, its texture is a file on its author's disk. */
export function cardFbx(content, objects = [], connections = []) {
  const path = 'C:\\Users\\me\\maps\\print.png';
  const mapping = [
    ['MappingInformationType', ['ByPolygonVertex']],
    ['ReferenceInformationType', ['Direct']],
  ];
  const own = [
    [
      'Geometry',
      [1n, 'Geometry::Card', 'Mesh'],
      ['Vertices', [zUp(100).flat()]],
      ['PolygonVertexIndex', [[0, 1, 2, -4]]],
      ['LayerElementUV', [0], ...mapping, ['UV', [UVS.flat()]]],
    ],
    ['Model', [2n, 'Model::Card', 'Mesh'], ['Version', [232]]],
    ['Material', [3n, 'Material::Print', ''], ['ShadingModel', ['phong']]],
    ['Video', [5n, 'Video::Print', 'Clip'], ['RelativeFilename', [path]], ...(content ? [['Content', [content]]] : [])],
    ['Texture', [4n, 'Texture::Print', ''], ['FileName', [path]], ['RelativeFilename', [path]]],
  ];
  const links = [
    [2, 0],
    [1, 2],
    [3, 2],
    [4, 3, 'DiffuseColor'],
    [5, 4],
  ];
  return fbxRecords([...own, ...objects], [...links, ...connections], {
    UpAxis: ['int', 2],
    UnitScaleFactor: ['double', 1],
  });
}

const source = (id, values, names) => `<source id="${id}">
<float_array id="${id}-array" count="${values.flat().length}">${values.flat().join(' ')}</float_array>
<technique_common><accessor source="#${id}-array" count="${values.length}" stride="${names.length}">
${rows([...names], (name) => `<param name="${name}" type="float"/>`)}</accessor></technique_common></source>`;

/** In decimetres, with Z up. Its clip lifts it by 3 m in 2 s. */
export const DAE = `<?xml version="1.0" encoding="utf-8"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<asset><unit meter="0.1"/><up_axis>Z_UP</up_axis></asset>
<library_images><image id="image"><init_from>file:///C:/My%20Maps/print.png</init_from></image></library_images>
<library_effects><effect id="effect"><profile_COMMON>
<newparam sid="surface"><surface type="2D"><init_from>image</init_from></surface></newparam>
<newparam sid="sampler"><sampler2D><source>surface</source></sampler2D></newparam>
<technique sid="common"><lambert><diffuse><texture texture="sampler" texcoord="UV"/></diffuse></lambert></technique>
</profile_COMMON></effect></library_effects>
<library_materials><material id="print" name="Print"><instance_effect url="#effect"/></material></library_materials>
<library_geometries><geometry id="mesh"><mesh>
${source('positions', zUp(10), 'XYZ')}
${source('uvs', UVS, 'ST')}
<vertices id="vertices"><input semantic="POSITION" source="#positions"/></vertices>
<polylist material="slot" count="1"><input semantic="VERTEX" source="#vertices" offset="0"/>
<input semantic="TEXCOORD" source="#uvs" offset="0" set="0"/><vcount>4</vcount><p>0 1 2 3</p></polylist>
</mesh></geometry></library_geometries>
<library_animations><animation id="lift">
${source('times', [[0], [2]], 'T')}
${source(
  'places',
  [
    [0, 0, 0],
    [0, 0, 30],
  ],
  'XYZ',
)}
<sampler id="keys"><input semantic="INPUT" source="#times"/><input semantic="OUTPUT" source="#places"/></sampler>
<channel source="#keys" target="card/place"/></animation></library_animations>
<library_visual_scenes><visual_scene id="scene"><node id="card" name="Card"><translate sid="place">0 0 0</translate>
<instance_geometry url="#mesh"><bind_material><technique_common><instance_material symbol="slot" target="#print"/>
</technique_common></bind_material></instance_geometry></node></visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#scene"/></scene>
</COLLADA>
`;

/** In centimetres, with Z up. */
export const USDA = `#usda 1.0
(
    defaultPrim = "Root"
    upAxis = "Z"
)

def Xform "Root"
{
    def Mesh "Card"
    {
        int[] faceVertexCounts = [4]
        int[] faceVertexIndices = [0, 1, 2, 3]
        point3f[] points = ${tuples(zUp(100))}
        texCoord2f[] primvars:st = ${tuples(UVS)} (interpolation = "faceVarying")
        rel material:binding = </Root/Print>
    }

    def Material "Print"
    {
        token outputs:surface.connect = </Root/Print/Surface.outputs:surface>

        def Shader "Surface"
        {
            uniform token info:id = "UsdPreviewSurface"
            color3f inputs:diffuseColor.connect = </Root/Print/Image.outputs:rgb>
        }

        def Shader "Image"
        {
            uniform token info:id = "UsdUVTexture"
            asset inputs:file = @./print.png@
        }
    }
}
`;

export const part3mf = (resources, build = '') => `<?xml version="1.0" encoding="UTF-8"?>
<model xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02"
  xmlns:m="http://schemas.microsoft.com/3dmanufacturing/material/2015/02"
  xmlns:p="http://schemas.microsoft.com/3dmanufacturing/production/2015/06">
<resources>${resources}</resources><build>${build}</build></model>`;

/** In millimetres, with Z up. Its corners have the first four entries of the property group `pid`. */
export const card3mf = (pid) => `<object id="9" name="Card"><mesh>
<vertices>${rows(zUp(1000), ([x, y, z]) => `<vertex x="${x}" y="${y}" z="${z}"/>`)}</vertices>
<triangles>${rows(
  [
    [0, 1, 2],
    [0, 2, 3],
  ],
  ([a, b, c]) => `<triangle v1="${a}" v2="${b}" v3="${c}" pid="${pid}" p1="${a}" p2="${b}" p3="${c}"/>`,
)}</triangles>
</mesh></object>`;

export const TEXTURE_3MF = `<m:texture2d id="1" path="/3D/Textures/print.png" contenttype="image/png"/>
<m:texture2dgroup id="2" texid="1">${rows(UVS, ([u, v]) => `<m:tex2coord u="${u}" v="${v}"/>`)}</m:texture2dgroup>`;

export const package3mf = (root, files = {}) =>
  zip({
    '_rels/.rels': '<Relationships><Relationship Target="/3D/3dmodel.model"/></Relationships>',
    '3D/3dmodel.model': root,
    ...files,
  });

/** The card's files in each format. The model comes first. */
export const CARDS = {
  OBJ: { 'card.obj': obj(), 'card.mtl': mtl(), 'print.png': PRINT },
  PLY: { 'card.ply': PLY, 'print.png': PRINT },
  'text STL': { 'card.stl': textStl() },
  'binary STL': { 'card.stl': binaryStl() },
  'text FBX': { 'card.fbx': textFbx(cardFbx()), 'print.png': PRINT },
  'binary FBX': { 'card.fbx': binaryFbx(cardFbx()), 'print.png': PRINT },
  'text FBX with its image': { 'card.fbx': textFbx(cardFbx(PRINT)) },
  'binary FBX with its image': { 'card.fbx': binaryFbx(cardFbx(PRINT)) },
  DAE: { 'card.dae': DAE, 'print.png': PRINT },
  USDA: { 'card.usda': USDA, 'print.png': PRINT },
  USDZ: { 'card.usdz': zip({ 'card.usda': USDA, 'print.png': PRINT }, { level: 0 }) },
  '3MF': {
    'card.3mf': package3mf(part3mf(TEXTURE_3MF + card3mf(2), '<item objectid="9"/>'), {
      '3D/Textures/print.png': PRINT,
    }),
  },
};
