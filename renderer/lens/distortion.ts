// The lens model of Brown and Conrady, with the rational term that OpenCV adds. Points are x/z and y/z.

/** The tangent of 80°. A pinhole view cannot reach much further from its axis. */
const WIDEST = 5.67;
const RADIUS_STEPS = 1024;
const MOST_ITERATIONS = 20;
/** Of the squared error before the last step, which squares it again. */
const CLOSE_ENOUGH = 1e-10;

export class Distortion {
  private readonly k: Float64Array;
  /** Where each of evenly spaced ideal radii lands, for as long as that keeps growing. */
  private readonly radii: number[] = [0];
  /** The derivatives at the last point that was distorted: of x by x, of either by the other, and of y by y. */
  private readonly slopes = new Float64Array(3);

  /** @param coefficients k1, k2, p1, p2, k3, k4, k5 and k6, or the first few. */
  constructor(coefficients: readonly number[]) {
    this.k = Float64Array.from({ length: 8 }, (_, i) => coefficients[i] ?? 0);
    const [k1, k2, , , k3, k4, k5, k6] = this.k;
    for (let step = 1; step <= RADIUS_STEPS; step++) {
      const q = ((WIDEST * step) / RADIUS_STEPS) ** 2;
      const radius = (Math.sqrt(q) * (1 + q * (k1 + q * (k2 + q * k3)))) / (1 + q * (k4 + q * (k5 + q * k6)));
      if (!(radius > this.radii[step - 1] && radius < Infinity)) break;
      this.radii.push(radius);
    }
  }

  distort(x: number, y: number, out: Float64Array): void {
    const { k, slopes } = this;
    const q = x * x + y * y;
    const below = 1 + q * (k[5] + q * (k[6] + q * k[7]));
    const gain = (1 + q * (k[0] + q * (k[1] + q * k[4]))) / below;
    const growth = (k[0] + q * (2 * k[1] + 3 * q * k[4]) - gain * (k[5] + q * (2 * k[6] + 3 * q * k[7]))) / below;
    out[0] = x * gain + 2 * k[2] * x * y + k[3] * (q + 2 * x * x);
    out[1] = y * gain + 2 * k[3] * x * y + k[2] * (q + 2 * y * y);
    slopes[0] = gain + 2 * (x * x * growth + k[2] * y + 3 * k[3] * x);
    slopes[1] = 2 * (x * y * growth + k[2] * x + k[3] * y);
    slopes[2] = gain + 2 * (y * y * growth + k[3] * x + 3 * k[2] * y);
  }

  /** By Newton's method. False beyond the radius at which the model folds back, where no ray belongs to the point. */
  undistort(x: number, y: number, out: Float64Array): boolean {
    const { slopes } = this;
    const radius = Math.sqrt(x * x + y * y);
    const start = radius > 0 ? this.idealRadius(radius) / radius : 1;
    let u = x * start;
    let v = y * start;
    for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      this.distort(u, v, out);
      const dx = x - out[0];
      const dy = y - out[1];
      const determinant = slopes[0] * slopes[2] - slopes[1] * slopes[1];
      if (!(determinant > 0)) return false;
      u += (slopes[2] * dx - slopes[1] * dy) / determinant;
      v += (slopes[0] * dy - slopes[1] * dx) / determinant;
      if (dx * dx + dy * dy > CLOSE_ENOUGH) continue;
      out[0] = u;
      out[1] = v;
      return Math.sqrt(u * u + v * v) <= ((this.radii.length - 1) * WIDEST) / RADIUS_STEPS;
    }
    return false;
  }

  /** Inverts the radial term alone, which starts the search on the right side of any fold. */
  private idealRadius(radius: number): number {
    const { radii } = this;
    let low = 0;
    for (let high = radii.length - 1; high - low > 1;) {
      const middle = (low + high) >> 1;
      if (radii[middle] <= radius) low = middle;
      else high = middle;
    }
    const share = Math.min((radius - radii[low]) / (radii[low + 1] - radii[low]), 0.9) || 0;
    return ((low + share) * WIDEST) / RADIUS_STEPS;
  }
}
