import type { Mat4 } from '../math/matrix.js';

/** A camera, resolved for one picture size. */
export interface Camera {
  /** Rigid, in scene space. The camera looks down -Z with +Y up. */
  worldFromCamera: Mat4;
  projection: 'perspective' | 'orthographic';
  /**
   * Pixels, with the picture's top left corner at (0, 0). With x right, y down and z forward, a point lands at
   * `cx + fx·x/z`, or at `cx + fx·x` if orthographic.
   */
  fx: number;
  fy: number;
  cx: number;
  cy: number;
  /** Only where the job or the model asks for clipping. */
  near?: number;
  far?: number;
}

/** What an output's record says about its camera. Matrices are lists of rows, in the job's world space. */
export interface CameraRecord {
  projection: 'perspective' | 'orthographic';
  /** In pixels; for an orthographic camera the focal lengths are pixels per metre. */
  K: number[][];
  /** Where the top left pixel's centre is in K's coordinates. */
  pixelCenter: number;
  /** X right, Y down, Z forward. */
  opencv: { cameraFromWorld: number[][]; worldFromCamera: number[][] };
  /** X right, Y up, Z backward. */
  gltf: { cameraFromWorld: number[][]; worldFromCamera: number[][] };
}
