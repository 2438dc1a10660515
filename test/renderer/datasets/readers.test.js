import fs from 'node:fs';
import path from 'node:path';
import t from 'tap';
import { near, refuses } from '../../support/evaluator.js';
import { BOX, oneMesh } from '../../support/gltf.js';
import { below } from '../../support/passes.js';
import { colmap, needsCocoTools, needsColmap, needsOpenCv, python } from '../../support/readers.js';
import { render } from '../../support/render.js';
import { scratchFolder } from '../../support/scratch.js';

const slab = oneMesh(BOX);
Object.assign(slab.json.nodes[0], { translation: [5, 1, 0], scale: [4, 2, 1] });

const SCENE = {
  width: 96,
  height: 64,
  indirect: false,
  world: { color: [1, 1, 1], shadow: false },
  objects: [
    { model: 'slab.glb', normalize: true, rotation: [10, 30, 0], scale: [-1, 1, 1] },
    { name: 'ball', label: 'toy', shape: 'sphere', position: [0.4, 0.1, 0.5], scale: 0.5 },
    { name: 'die', label: 'toy', shape: 'box', position: [-0.9, 0, 0], scale: 0.5 },
  ],
  views: { count: 3, distance: 2 },
  passes: ['instanceId', 'position', 'depth'],
  depthScale: 0.001,
};
const INTRINSICS = { fx: 80, fy: 82, cx: 47, cy: 33.5 };

/** Renders into a folder, with the outputs' records in record.json. */
async function folderOf(job) {
  const { outputs, warnings } = await render({ ...SCENE, ...job }, { 'slab.glb': slab.glb() });
  const files = Object.fromEntries(outputs.map(({ name, bytes }) => [name, bytes]));
  const records = Object.fromEntries(outputs.map((output) => [output.name, { ...output, bytes: undefined }]));
  return { folder: scratchFolder(t, { ...files, 'record.json': records }), warnings, records };
}

const POSITIONS = `
record = load('record.json')
def positions(view):
    name = f'view{view}-position.png'
    image, encoding = read(name), record[name]['encoding']
    rows, columns = np.nonzero(image[..., 3])
    return image[rows, columns, 2::-1] * encoding['scale'] + encoding['offset'], np.stack([columns, rows], 1)
`;

const pinhole = await folderOf({ dataset: ['nerf', 'colmap', 'coco', 'bop'], camera: { intrinsics: INTRINSICS } });
const distortion = [-0.2, 0.05, 0.003, -0.002, 0.01];
const distorted = await folderOf({
  dataset: ['nerf', 'colmap', 'coco', 'bop'],
  camera: { intrinsics: { ...INTRINSICS, distortion } },
});

t.test('only BOP has something to say, about distortion', async (t) => {
  t.same(
    [pinhole, distorted].map(({ warnings }) => warnings.map(({ code }) => code)),
    [[], ['dataset-approximate']],
  );
});

for (const [lens, { folder, records }] of Object.entries({ pinhole, distorted })) {
  t.test(`${lens}: pycocotools decodes each mask to the id pass`, needsCocoTools, async (t) => {
    const { wrong, classes, count } = python(
      folder,
      `
from pycocotools import mask
from pycocotools.coco import COCO
coco, wrong = COCO('coco.json'), []
for each in coco.anns.values():
    ids = read(coco.imgs[each['image_id']]['file_name'].replace('.png', '-instanceId.png'))
    runs = coco.annToRLE(each)
    same = np.array_equal(mask.decode(runs), ids == each['instance_id'])
    if not (same and mask.area(runs) == each['area'] and list(mask.toBbox(runs)) == each['bbox']): wrong.append(each['id'])
classes = {each['name']: coco.cats[each['category_id']]['name'] for each in coco.anns.values()}
result = dict(wrong=wrong, classes=classes, count=len(coco.anns))`,
    );
    t.same(wrong, []);
    t.same(classes, { 'slab.glb': 'slab', ball: 'toy', die: 'toy' });
    t.equal(count, Object.values(records).flatMap(({ annotations = [] }) => annotations).length);
  });

  t.test(`${lens}: projectPoints takes the position pass to its pixels`, needsOpenCv, async (t) => {
    const errors = python(
      folder,
      `${POSITIONS}
def error(view, K, distortion, cameraFromWorld, turn=np.eye(3)):
    points, pixels = positions(view)
    pose, K = np.array(cameraFromWorld), np.array(K) - [[0, 0, 0.5], [0, 0, 0.5], [0, 0, 0]]
    found = cv2.projectPoints(points @ turn.T, cv2.Rodrigues(pose[:3, :3])[0], pose[:3, 3], K, np.array(distortion, float))[0]
    return np.abs(found[:, 0] - pixels).max()
nerf, result = load('transforms.json'), {'the record': [], 'transforms.json': []}
for view, frame in enumerate(nerf['frames']):
    camera = record[frame['file_path']]['camera']
    result['the record'].append(error(view, camera['K'], camera.get('distortion', [0] * 5), camera['opencv']['cameraFromWorld']))
    K = [[nerf['fl_x'], 0, nerf['cx']], [0, nerf['fl_y'], nerf['cy']], [0, 0, 1]]
    pose = np.linalg.inv(frame['transform_matrix'] @ np.diag([1, -1, -1, 1]))
    coefficients = [nerf.get(name, 0) for name in ['k1', 'k2', 'p1', 'p2', 'k3']]
    result['transforms.json'].append(error(view, K, coefficients, pose, np.array([[1, 0, 0], [0, 0, -1], [0, 1, 0]])))`,
    );
    for (const [source, list] of Object.entries(errors)) below(t, Math.max(...list), 0.05, `pixels, by ${source}`);
  });

  t.test(
    `${lens}: COLMAP reads the model, and finds each point where it is said to be seen`,
    needsColmap,
    async (t) => {
      const pointsIn = (model) => fs.readFileSync(path.join(folder, model, 'points3D.txt'), 'utf8').match(/^\d.*/gm);
      // COLMAP filters only points that are seen twice, so each sighting is listed twice.
      const twice = path.join(folder, 'twice');
      fs.cpSync(path.join(folder, 'sparse/0'), twice, { recursive: true });
      const images = fs.readFileSync(path.join(twice, 'images.txt'), 'utf8').match(/^\d.*\n.*\n/gm);
      fs.appendFileSync(
        path.join(twice, 'images.txt'),
        images.map((lines) => `10${lines.replace('.png', '.copy')}`).join(''),
      );
      fs.writeFileSync(
        path.join(twice, 'points3D.txt'),
        pointsIn('.')
          .map((line) => line.replace(/ (\d+ \d+)$/, ' $1 10$1\n'))
          .join(''),
      );
      // One point is moved, to show that the filter would notice.
      const moved = fs.readFileSync(path.join(twice, 'points3D.txt'), 'utf8').replace(/^1 \S+/, '1 3');
      fs.writeFileSync(path.join(twice, 'points3D.txt'), moved);
      colmap(
        folder,
        'point_filtering',
        '--input_path=twice',
        '--output_path=twice',
        '--max_reproj_error=0.01',
        '--min_tri_angle=0',
      );
      colmap(folder, 'model_converter', '--input_path=twice', '--output_path=twice', '--output_type=TXT');
      t.ok(pointsIn('.').length > 1000);
      t.equal(pointsIn('twice').length, pointsIn('.').length - 1, 'only that one is over 0.01 pixels off');
      t.doesNotThrow(() => colmap(folder, 'model_analyzer', '--path=.'));
    },
  );
}

t.test("BOP's models, drawn by OpenCV at their poses, give its masks and its depth", needsOpenCv, async (t) => {
  const objects = python(
    pinhole.folder,
    `
cameras, truths, infos = (load(f'scene_{name}.json') for name in ['camera', 'gt', 'gt_info'])
def vertices(model):
    header, body = open(f'models/obj_{model:06}.ply', 'rb').read().split(b'end_header\\n')
    return np.frombuffer(body, '<f4', 3 * int(header.split(b'vertex ')[1].split()[0])).reshape(-1, 3)
result = []
for key, camera in cameras.items():
    K, depth = np.reshape(camera['cam_K'], (3, 3)), read(f'depth/{int(key):06}.png') * camera['depth_scale']
    assert read(f'rgb/{int(key):06}.png').shape == (64, 96, 3)
    for index, (truth, info) in enumerate(zip(truths[key], infos[key])):
        R, move, model = np.reshape(truth['cam_R_m2c'], (3, 3)), truth['cam_t_m2c'], vertices(truth['obj_id'])
        seen = (model @ R.T + move) @ K.T
        hull = cv2.convexHull((seen[:, :2] / seen[:, 2:]).astype('f4'))
        canvas = np.array([[cv2.pointPolygonTest(hull, (x, y), False) >= 0 for x in range(-48, 144)] for y in range(-32, 96)])
        whole, visible = (read(f'{folder}/{int(key):06}_{index:06}.png') > 0 for folder in ['mask', 'mask_visib'])
        rows, columns = np.nonzero(visible)
        points = (np.stack([columns, rows, rows * 0 + 1], 1) @ np.linalg.inv(K).T * depth[rows, columns, None] - move) @ R
        x, y, width, height = cv2.boundingRect(canvas.astype('u1'))
        result.append(dict(
            info, determinant=np.linalg.det(R), wrong=(canvas[32:96, 48:144] != whole).sum(), all=canvas.sum(), visible=visible.sum(),
            box=[x - 48, y - 32, width - 1, height - 1], outside=max((points - model.max(0)).max(), (model.min(0) - points).max())))`,
  );
  t.ok(objects.some(({ visib_fract }) => visib_fract < 0.8) && objects.some(({ visib_fract }) => visib_fract === 1));
  for (const each of objects) {
    near(t, [each.determinant, each.px_count_visib], [1, each.visible], 'a rotation, and the visible pixels');
    // A sphere is drawn with only as many triangles as show, so a few pixels of its outline differ.
    near(
      t,
      [each.wrong, each.px_count_all, each.visib_fract * each.all],
      [0, each.all, each.visible],
      'the whole mask',
      6,
    );
    near(t, each.bbox_obj, each.box, 'the whole box', 1);
    below(t, each.outside, 1, 'millimetres that depth lies outside the model');
  }
});

t.test('OpenCV reads a .flo file', needsOpenCv, async (t) => {
  const animation = { drivers: [{ path: 'objects.0.position.x', expression: '2.4 * time' }] };
  const camera = { position: [0, 0, 5], target: [0, 0, 0], height: 3.2 };
  const { folder } = await folderOf({
    objects: [{ shape: 'box' }],
    views: undefined,
    camera,
    animation,
    passes: ['flow'],
  });
  const flows = python(
    folder,
    `result = [cv2.readOpticalFlow(f'image-{name}.flo')[32, 48] for name in ['flow', 'flowBack']]`,
  );
  near(t, flows, [2, 0, -2, 0], '0.1 m a frame, at 20 pixels a metre');
});

t.test('every variant is a picture of one set', async (t) => {
  const dressed = oneMesh(BOX);
  dressed.json.extensions = { KHR_materials_variants: { variants: [{ name: 'red' }, { name: 'blue' }] } };
  const job = { ...SCENE, objects: [{ model: 'a.glb' }], views: { count: 2 }, variants: 'all', passes: [] };
  const { outputs } = await render({ ...job, dataset: ['coco', 'bop'] }, { 'a.glb': dressed.glb() });
  const read = (name) => JSON.parse(Buffer.from(outputs.find((output) => output.name === name).bytes));
  const names = read('coco.json').images.map(({ file_name }) => file_name);
  t.same(names, ['red-view0.png', 'red-view1.png', 'blue-view0.png', 'blue-view1.png']);
  t.same(Object.keys(read('scene_gt.json')), ['0', '1', '2', '3']);
  t.equal(new Set(outputs.map(({ name }) => name)).size, outputs.length, 'no two files share a name');
});

t.test('what a format cannot describe is refused', async (t) => {
  const job = { objects: [{ shape: 'box' }], dataset: ['coco', 'colmap'] };
  await refuses(t, { ...job, camera: { height: 2 } }, '/dataset/1', /orthographic/);
  await refuses(t, { ...job, views: [{}, { projection: 'equirectangular' }] }, '/dataset/1', /equirectangular/);
  await refuses(t, { ...job, turntable: 4, format: 'webp' }, '/format', /a file for each picture/);
});
