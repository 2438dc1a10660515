// Writes renderer/shading/ltc-table.json: for each view angle and roughness, the linearly transformed cosine that is
// nearest to the GGX lobe (Heitz et al. 2016). ltc.wgsl explains the four numbers. It takes about half a minute.
import fs from 'node:fs';

const SIDE = 16;
const STRATA = 24;

/** @typedef {number[]} Vector */
/** @typedef {{ density(direction: Vector): number, sample(u: number, v: number): Vector }} Lobe */

/** @type {(v: Vector) => Vector} */
const unit = ([x, y, z]) => {
  const size = Math.sqrt(x * x + y * y + z * z);
  return [x / size, y / size, z / size];
};
const GRID = Array.from({ length: STRATA ** 2 }, (_, i) => [(i + 0.5) / STRATA ** 2, (i * 0.618034) % 1]);

/**
 * The BRDF times the cosine, with no Fresnel term, and a way to sample it. The normal is +Z and the view lies in XZ.
 * @param {Vector} view
 * @param {number} alpha
 */
function ggx(view, alpha) {
  const a2 = alpha * alpha;
  /** @type {(half: Vector) => number} */
  const distribution = ([x, y, z]) => (z > 0 ? a2 / (Math.PI * (x * x + y * y + a2 * z * z) ** 2) : 0);
  /** @type {(cosine: number) => number} */
  const root = (cosine) => Math.sqrt(a2 + (1 - a2) * cosine * cosine);
  /** @type {(light: Vector) => Vector} */
  const halfOf = (light) => unit([light[0] + view[0], light[1], light[2] + view[2]]);
  return {
    /** @type {(light: Vector) => number} */
    value: (light) =>
      light[2] > 0
        ? (distribution(halfOf(light)) * 0.5 * light[2]) / (light[2] * root(view[2]) + view[2] * root(light[2]))
        : 0,
    /** @type {Lobe['density']} */
    density: (light) => distribution(halfOf(light)) / (2 * (view[2] + root(view[2]))),
    /** @type {Lobe['sample']} Visible normals (Dupuy and Benyoub 2023). */
    sample(u, v) {
      const stretched = unit([alpha * view[0], 0, view[2]]);
      const z = (1 - u) * (1 + stretched[2]) - stretched[2];
      const [ring, turn] = [Math.sqrt(1 - z * z), 2 * Math.PI * v];
      const half = unit([
        alpha * (ring * Math.cos(turn) + stretched[0]),
        alpha * ring * Math.sin(turn),
        z + stretched[2],
      ]);
      const twice = 2 * (half[0] * view[0] + half[2] * view[2]);
      return [twice * half[0] - view[0], twice * half[1], twice * half[2] - view[2]];
    },
  };
}

/** @type {(view: Vector, alpha: number, numbers: number[]) => Lobe} */
function transformedCosine(view, alpha, [lean, along, across, skew]) {
  const [sin, , cos] = unit([-view[0] * (1 - lean), 0, view[2] * (1 - lean) + lean]);
  const [a, b] = [Math.abs(along) * alpha, Math.abs(across) * alpha];
  return {
    density(light) {
      const x = (light[0] * cos - light[2] * sin) / a;
      const y = light[1] / b;
      const z = light[0] * sin + light[2] * cos + skew * x;
      return Math.max(z, 0) / (Math.PI * a * b * (x * x + y * y + z * z) ** 2);
    },
    sample(u, v) {
      const [x, y] = [Math.sqrt(u) * Math.cos(2 * Math.PI * v), Math.sqrt(u) * Math.sin(2 * Math.PI * v)];
      const z = Math.sqrt(1 - u) - skew * x;
      return unit([a * x * cos + z * sin, b * y, z * cos - a * x * sin]);
    },
  };
}

/** @type {(view: Vector, alpha: number) => (numbers: number[]) => number} The Hellinger distance between the lobes. */
function errorFor(view, alpha) {
  const target = ggx(view, alpha);
  const lights = GRID.map(([u, v]) => target.sample(u, v));
  const albedo = lights.reduce((sum, light) => sum + target.value(light) / target.density(light), 0) / GRID.length;
  return (numbers) => {
    const fit = transformedCosine(view, alpha, numbers);
    let sum = 0;
    for (const light of [...lights, ...GRID.map(([u, v]) => fit.sample(u, v))]) {
      const density = fit.density(light);
      sum += (Math.sqrt(target.value(light) / albedo) - Math.sqrt(density)) ** 2 / (density + target.density(light));
    }
    return sum;
  };
}

/** @type {(error: (numbers: number[]) => number, start: number[], steps: number[]) => number[]} A compass search. */
function minimise(error, start, steps) {
  let [best, least] = [start, error(start)];
  for (let size = 1; size > 0.004;) {
    const before = least;
    for (const [axis, step] of steps.entries()) {
      for (const sign of step ? [1, -1] : []) {
        const tried = best.map((value, i) => (i === axis ? value + sign * size * step : value));
        const value = error(tried);
        if (value < least) [best, least] = [tried, value];
      }
    }
    if (least > before * 0.9999) size /= 2;
  }
  return best;
}

const rows = Array.from({ length: SIDE }, (_, row) => {
  const alpha = Math.max((row / (SIDE - 1)) ** 2, 0.002);
  let numbers = [0, 2, 2, 0];
  // Each fit starts from that of the next steeper view.
  const fits = Array.from({ length: SIDE }, (_, i) => {
    const cosView = Math.max(((SIDE - 1 - i) / (SIDE - 1)) ** 2, 0.02);
    const view = [Math.sqrt(1 - cosView ** 2), 0, cosView];
    // Seen from straight above the lobe is round, and a mirror's does not lean.
    const free = Number(i > 0 && row > 0);
    const steps = [0.1 * alpha * free, 0.2, 0.2 * numbers[2], 0.1 * free];
    numbers = minimise(errorFor(view, alpha), numbers, steps);
    return numbers.map((value) => Number(value.toFixed(4)));
  }).reverse();
  // Lean has no effect at normal incidence, so the last column continues the one before it.
  fits[SIDE - 1][0] = fits[SIDE - 2][0];
  return JSON.stringify(fits);
});
fs.writeFileSync(new URL('../renderer/shading/ltc-table.json', import.meta.url), `[\n${rows.join(',\n')}\n]\n`);
