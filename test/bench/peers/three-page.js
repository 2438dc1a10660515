// Runs in Chromium. The same work as the service does: 4× MSAA, shadows from every light, the panorama, a PNG.
// Programs, prefiltered panoramas and shadow maps' storage are kept between jobs.
import * as THREE from 'three';
import { RoomEnvironment } from 'three/addons/environments/RoomEnvironment.js';
import { MeshoptDecoder } from 'three/addons/libs/meshopt_decoder.module.js';
import { DRACOLoader } from 'three/addons/loaders/DRACOLoader.js';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { HDRLoader } from 'three/addons/loaders/HDRLoader.js';
import { KTX2Loader } from 'three/addons/loaders/KTX2Loader.js';

const renderer = new THREE.WebGLRenderer({ antialias: true, alpha: true });
renderer.toneMapping = THREE.NeutralToneMapping;
renderer.shadowMap.enabled = true;

const loader = new GLTFLoader()
  .setDRACOLoader(new DRACOLoader().setDecoderPath('/draco/gltf/'))
  .setKTX2Loader(new KTX2Loader().setTranscoderPath('/basis/').detectSupport(renderer))
  .setMeshoptDecoder(MeshoptDecoder);

const kept = new Map();
const keep = (key, make) => kept.get(key) ?? kept.set(key, make()).get(key);

async function prefilterPanorama() {
  const panorama = await new HDRLoader().loadAsync('/panorama.hdr');
  return new THREE.PMREMGenerator(renderer).fromEquirectangular(panorama).texture;
}

const prefilterRoom = () => new THREE.PMREMGenerator(renderer).fromScene(new RoomEnvironment(), 0.04).texture;

/** Fits the corners of the model's box into a square picture, from above and to one side. */
function framing(model) {
  const box = new THREE.Box3().setFromObject(model);
  const [target, fov] = [box.getCenter(new THREE.Vector3()), 30];
  const back = new THREE.Vector3(0.47, 0.34, 0.81).normalize();
  const turn = new THREE.Matrix4().lookAt(back, new THREE.Vector3(), new THREE.Vector3(0, 1, 0)).invert();
  const distances = [0, 1, 2, 3, 4, 5, 6, 7].map((corner) => {
    const point = new THREE.Vector3(...['x', 'y', 'z'].map((axis, i) => box[(corner >> i) & 1 ? 'max' : 'min'][axis]));
    const { x, y, z } = point.sub(target).applyMatrix4(turn);
    return z + Math.max(Math.abs(x), Math.abs(y)) / Math.tan((fov * Math.PI) / 360);
  });
  return { position: back.multiplyScalar(Math.max(...distances)).add(target), target, fov };
}

function makeLight({ type, color = [1, 1, 1], intensity, range = 0, angle, blend, position, target }) {
  const common = [new THREE.Color(...color), intensity, range];
  const light =
    type === 'spot' ? new THREE.SpotLight(...common, (angle * Math.PI) / 360, blend) : new THREE.PointLight(...common);
  light.position.set(...position);
  light.target?.position.set(...target);
  light.target?.updateMatrixWorld();
  light.castShadow = true;
  light.shadow.camera.near = 0.05;
  return light;
}

/** Materials are not disposed of, since that would release their programs. */
function release(model) {
  model.traverse((node) => {
    node.geometry?.dispose();
    for (const texture of Object.values(node.material ?? {}).filter((value) => value?.isTexture)) {
      texture.dispose();
      texture.image.close?.();
    }
  });
}

globalThis.renderJob = async ({ width, height, camera: given, world, lights = [] }) => {
  const scene = new THREE.Scene();
  if (world?.environment) scene.environment = await keep(world.environment, prefilterPanorama);
  else if (!world && lights.length === 0) scene.environment = keep('room', prefilterRoom);
  for (const light of lights) scene.add(keep(JSON.stringify(light), () => makeLight(light)));
  const { scene: model } = await loader.parseAsync(await (await fetch('/model.glb')).arrayBuffer(), '');
  model.traverse((node) => (node.castShadow = node.receiveShadow = true));
  scene.add(model);

  const view = given ?? framing(model);
  const [position, target] = [new THREE.Vector3(...view.position), new THREE.Vector3(...view.target)];
  const distance = position.distanceTo(target);
  const camera = new THREE.PerspectiveCamera(view.fov, width / height, distance / 100, distance * 100);
  camera.position.copy(position);
  camera.lookAt(target);

  const canvas = renderer.domElement;
  if (canvas.width !== width || canvas.height !== height) renderer.setSize(width, height, false);
  renderer.render(scene, camera);
  // toDataURL encodes at once, where toBlob may wait for an idle moment.
  const png = await (await fetch(canvas.toDataURL('image/png'))).blob();
  await fetch('/picture.png', { method: 'PUT', body: png });
  setTimeout(() => release(model));
};
