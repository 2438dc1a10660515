// Runs in Chromium. The same work as the service does: 4× MSAA, shadows from every light, the panorama, a PNG.
// Programs, prefiltered panoramas and shadow maps' storage are kept between jobs.
import * as THREE from 'three';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { HDRLoader } from 'three/addons/loaders/HDRLoader.js';

const renderer = new THREE.WebGLRenderer({ antialias: true, alpha: true });
renderer.toneMapping = THREE.NeutralToneMapping;
renderer.shadowMap.enabled = true;

const kept = new Map();
const keep = (key, make) => kept.get(key) ?? kept.set(key, make()).get(key);

async function prefilterPanorama() {
  const panorama = await new HDRLoader().loadAsync('/panorama.hdr');
  return new THREE.PMREMGenerator(renderer).fromEquirectangular(panorama).texture;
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

globalThis.renderJob = async ({ width, height, camera: view, world = {}, lights = [] }) => {
  const scene = new THREE.Scene();
  if (world.environment) scene.environment = await keep(world.environment, prefilterPanorama);
  for (const light of lights) scene.add(keep(JSON.stringify(light), () => makeLight(light)));
  const { scene: model } = await new GLTFLoader().parseAsync(await (await fetch('/model.glb')).arrayBuffer(), '');
  model.traverse((node) => (node.castShadow = node.receiveShadow = true));
  scene.add(model);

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
