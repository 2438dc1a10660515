import type { Mat4 } from '../math/matrix.js';

export type Projection = 'perspective' | 'orthographic' | 'equirectangular';

/** A camera, resolved for one picture size. */
export interface Camera {
  /** A rigid transform into scene space. The camera looks down -Z with +Y up. */
  worldFromCamera: Mat4;
  projection: Projection;
  /**
   * Pixels, with the picture's top left corner at (0, 0). With x right, y down and z forward, a point lands at
   * `cx + fx·x/z`, or at `cx + fx·x` if orthographic, or at `cx + fx·longitude` if equirectangular.
   */
  fx: number;
  fy: number;
  cx: number;
  cy: number;
  /** OpenCV's coefficients, from k1 on. Those that are left out are zero. */
  distortion?: number[];
  /** The diameter of a thin lens in metres. Absent for a pinhole. */
  aperture?: number;
  /** Metres along the view axis. If it is absent, a thin lens focuses on what the picture's centre shows. */
  focusDistance?: number;
  /** The clipping distances are present only if the job or the model gives them. */
  near?: number;
  far?: number;
}

/** What an output's record says about its camera. Matrices are lists of rows, in the job's world space. */
export interface CameraRecord {
  projection: Projection;
  /** In pixels; for an orthographic camera the focal lengths are pixels per metre, for a panorama per radian. */
  K: number[][];
  /** OpenCV's k1, k2, p1, p2 and k3, and with a rational model k4, k5 and k6. */
  distortion?: number[];
  /** With depth of field: the diameter of the lens and the distance in focus, in metres. */
  aperture?: number;
  focusDistance?: number;
  /** Where the top left pixel's centre is in K's coordinates. */
  pixelCenter: number;
  /** X right, Y down, Z forward. */
  opencv: { cameraFromWorld: number[][]; worldFromCamera: number[][] };
  /** X right, Y up, Z backward. */
  gltf: { cameraFromWorld: number[][]; worldFromCamera: number[][] };
}
