const DEGREES_PER_PIXEL = 0.4;
const RADIANS = Math.PI / 180;
/** The service's three-quarter view. */
export const DEFAULT_VIEW = { azimuth: 35, elevation: 20 };
const KEYS = { ArrowLeft: [15, 0], ArrowRight: [-15, 0], ArrowUp: [0, -10], ArrowDown: [0, 10] };

const rounded = (value) => Number(value.toPrecision(5));
// Straight above, a camera has no left or right.
const belowPoles = (elevation) => Math.max(-89, Math.min(89, elevation));

function orbitTarget(camera, { azimuth, elevation, zoom }) {
  const [x, y, z] = camera.position.map((value, axis) => value - camera.target[axis]);
  const around = Math.atan2(x, z) + azimuth * RADIANS;
  const above = belowPoles(Math.atan2(y, Math.hypot(x, z)) / RADIANS + elevation) * RADIANS;
  const direction = [Math.sin(around) * Math.cos(above), Math.sin(above), Math.cos(around) * Math.cos(above)];
  const distance = Math.hypot(x, y, z) / zoom;
  return { ...camera, position: direction.map((value, axis) => rounded(camera.target[axis] + distance * value)) };
}

/** A job's camera after a move of `{azimuth, elevation, zoom}`. One with no fixed target becomes a framed one. */
export function orbitCamera(camera = {}, move) {
  if (Array.isArray(camera.position) && Array.isArray(camera.target)) return orbitTarget(camera, move);
  const kept = Object.entries(camera).filter(([key]) => !['name', 'position', 'rotation', 'intrinsics'].includes(key));
  const from = { ...DEFAULT_VIEW, ...Object.fromEntries(kept) };
  return {
    ...from,
    azimuth: rounded((from.azimuth + move.azimuth) % 360),
    elevation: rounded(belowPoles(from.elevation + move.elevation)),
    ...(move.zoom !== 1 && { zoom: rounded((from.zoom ?? 1) * move.zoom) }),
  };
}

/** Calls `onMove` for each step of a drag, scroll or arrow key, and `onRest` once the gesture is over. */
export function watchGestures(viewport, onMove, onRest) {
  let [last, hasMoved, timer] = [undefined, false, undefined];
  const step = (event, azimuth, elevation, zoom) => {
    event.preventDefault();
    onMove({ azimuth, elevation, zoom });
    clearTimeout(timer);
    timer = setTimeout(onRest, 300);
  };

  viewport.addEventListener('pointerdown', (event) => {
    if (event.button !== 0) return;
    viewport.setPointerCapture(event.pointerId);
    [last, hasMoved] = [event, false];
  });
  viewport.addEventListener('pointermove', (event) => {
    if (event.pointerId !== last?.pointerId) return;
    const [right, down] = [event.clientX - last.clientX, event.clientY - last.clientY];
    if (right === 0 && down === 0) return;
    [last, hasMoved] = [event, true];
    onMove({ azimuth: -right * DEGREES_PER_PIXEL, elevation: down * DEGREES_PER_PIXEL, zoom: 1 });
  });
  viewport.addEventListener('lostpointercapture', () => {
    if (hasMoved) onRest();
    [last, hasMoved] = [undefined, false];
  });
  viewport.addEventListener('wheel', (event) => step(event, 0, 0, Math.exp(-event.deltaY / 1000)), { passive: false });
  viewport.addEventListener('keydown', (event) => event.key in KEYS && step(event, ...KEYS[event.key], 1));
}
