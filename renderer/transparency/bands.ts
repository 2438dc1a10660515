/** Rows of a view that are drawn together. */
export interface Band {
  y: number;
  height: number;
}

/** The fewest bands whose rows' counts add up to `most` or less. A row with more is a band by itself. */
export function splitIntoBands(rowCounts: ArrayLike<number>, most: number): Band[] {
  const bands: Band[] = [];
  for (let y = 0, sum = Infinity; y < rowCounts.length; y++) {
    sum += rowCounts[y];
    if (sum <= most) bands.at(-1)!.height++;
    else {
      bands.push({ y, height: 1 });
      sum = rowCounts[y];
    }
  }
  return bands;
}
