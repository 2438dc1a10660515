// Turns gestures on the picture into changes of the job's camera, by orbiting or by walking.
import { byId } from './dom.js';
import { editedJob, setFields } from './editor.js';
import { watchGestures, type Gesture } from './gestures.js';
import { modelBounds } from './model-panel.js';
import { orbitCamera, type CameraFields, type Orbit } from './orbit.js';
import { renderEdited, sketchEdited } from './renders.js';
import { reporting, showError, shownCamera } from './viewer.js';
import { enterRoom, isInside, isWalker, standAt, strideIn, walkCamera, type Step, type Walker } from './walk.js';

const ORBIT_DEGREES_PER_PIXEL = 0.4;
const LOOK_DEGREES_PER_PIXEL = 0.15;

const ORBIT_KEYS: Partial<Record<string, Partial<Orbit>>> = {
  ArrowLeft: { azimuth: 15 },
  ArrowRight: { azimuth: -15 },
  ArrowUp: { elevation: -10 },
  ArrowDown: { elevation: 10 },
};
const WALK_KEYS: Partial<Record<string, Step>> = {
  ArrowLeft: { azimuth: 15 },
  ArrowRight: { azimuth: -15 },
  ArrowUp: { forward: 1 },
  ArrowDown: { forward: -1 },
  KeyW: { forward: 1 },
  KeyS: { forward: -1 },
  KeyA: { right: -1 },
  KeyD: { right: 1 },
  KeyE: { up: 0.5 },
  KeyQ: { up: -0.5 },
};

let isWalking = false;

function orbitOf(gesture: Gesture): Partial<Orbit> | undefined {
  if ('key' in gesture) return ORBIT_KEYS[gesture.key];
  if ('scroll' in gesture) return { zoom: Math.exp(-gesture.scroll / 1000) };
  const [right, down] = gesture.drag;
  return { azimuth: -right * ORBIT_DEGREES_PER_PIXEL, elevation: down * ORBIT_DEGREES_PER_PIXEL };
}

/** A drag pulls the room along with the pointer, as in a panorama viewer. */
function stepOf(gesture: Gesture): Step | undefined {
  if ('key' in gesture) return WALK_KEYS[gesture.key];
  if ('scroll' in gesture) return { forward: -gesture.scroll / 100 };
  const [right, down] = gesture.drag;
  return { azimuth: right * LOOK_DEGREES_PER_PIXEL, elevation: down * LOOK_DEGREES_PER_PIXEL };
}

function editedCamera(): CameraFields | undefined {
  const { camera, views } = editedJob();
  return camera ?? (Array.isArray(views) ? views[0] : undefined);
}

/** The job's camera with a position and a target. If the job gives none, they come from the picture that is shown. */
function presentWalker(): Walker | undefined {
  const [camera, shown] = [editedCamera(), shownCamera()];
  return isWalker(camera) ? camera : shown && standAt(shown.camera, shown.height, strideIn(modelBounds()));
}

function movedCamera(gesture: Gesture): CameraFields | undefined {
  if (!isWalking) {
    const move = orbitOf(gesture);
    return move && orbitCamera(editedCamera(), { azimuth: 0, elevation: 0, zoom: 1, ...move });
  }
  const step = stepOf(gesture);
  const walker = step && presentWalker();
  return walker && walkCamera(walker, step!, strideIn(modelBounds()));
}

function onMove(gesture: Gesture): boolean {
  if (byId('picture', 'img').hidden) return false;
  try {
    const camera = movedCamera(gesture);
    if (!camera) return false;
    setFields({ camera, views: undefined });
    sketchEdited();
    return true;
  } catch (error) {
    showError(error);
    return false;
  }
}

export function setWalking(on: boolean): void {
  isWalking = on;
  byId('walk', 'button').ariaPressed = String(on);
  byId('orbit', 'button').ariaPressed = String(!on);
  byId('pad').hidden = !on;
  byId('hint', 'p').textContent = on
    ? 'Drag to look. W, A, S, D walk; Q and E go down and up.'
    : 'Drag to orbit, scroll to zoom.';
}

/** A camera that is outside the model is brought inside. */
function startWalking(): Promise<void> | undefined {
  const [bounds, walker] = [modelBounds(), presentWalker()];
  setWalking(true);
  byId('viewport').focus();
  if (!bounds || (walker && isInside(walker.position, bounds))) return undefined;
  setFields({ camera: enterRoom(bounds), views: undefined });
  return renderEdited();
}

/** The view goes back to the whole scene, since a walker's target is no point to orbit. */
function startOrbiting(): Promise<void> | undefined {
  if (!isWalking) return undefined;
  setWalking(false);
  setFields({ camera: undefined });
  return renderEdited();
}

export function startNavigation(): void {
  setWalking(false);
  byId('walk', 'button').onclick = reporting<Event>(startWalking);
  byId('orbit', 'button').onclick = reporting<Event>(startOrbiting);
  watchGestures(byId('viewport'), onMove, reporting(renderEdited));
}
