// Reading the data passes of a rendered EXR.

/** Fields for a small EXR that spends no time on light. */
export const PLAIN = { format: 'exr', quality: 'draft', indirect: false, world: { color: [1, 1, 1], shadow: false } };

export const vectorAt = ({ channels }, layer, pixel, letters = 'XYZ') =>
  [...letters].map((letter) => channels[`${layer}.${letter}`][pixel]);

export const pixelsWhere = (values, holds) => [...values.keys()].filter((pixel) => holds(values[pixel], pixel));

/** The largest error, or NaN if there are no pixels. */
export const worst = (pixels, errorAt) =>
  pixels.reduce((most, pixel) => Math.max(most, errorAt(pixel)), pixels.length ? 0 : NaN);

export const below = (t, value, limit, message) => t.ok(value < limit, `${message}: ${value}`);

export const centerOf = ({ width }, pixel) => [(pixel % width) + 0.5, Math.floor(pixel / width) + 0.5];

/** Where a point of the world lands, by the formulas of the manual. */
export function project({ K, opencv, projection, distortion = [0, 0, 0, 0, 0] }, point) {
  const [X, Y, Z] = opencv.cameraFromWorld.map((row) => row[3] + point.reduce((sum, p, i) => sum + p * row[i], 0));
  const [k1, k2, p1, p2, k3] = distortion;
  const [x, y] = projection === 'orthographic' ? [X, Y] : [X / Z, Y / Z];
  const q = x * x + y * y;
  const gain = 1 + k1 * q + k2 * q * q + k3 * q ** 3;
  const place =
    projection === 'equirectangular'
      ? [Math.atan2(X, Z), Math.atan2(Y, Math.hypot(X, Z))]
      : [x * gain + 2 * p1 * x * y + p2 * (q + 2 * x * x), y * gain + 2 * p2 * x * y + p1 * (q + 2 * y * y)];
  return place.map((value, axis) => K[axis][2] + K[axis][axis] * value);
}
