import { distance } from 'fastest-levenshtein';

const fold = (word: string): string => word.normalize('NFKC').toLowerCase().replace(/[-_ ]/g, '');

/** The edit distance between two words, or Infinity if one is not a plausible mistyping of the other. */
function slipBetween(word: string, candidate: string): number {
  const [shorter, longer] = word.length < candidate.length ? [word, candidate] : [candidate, word];
  const allowed = Math.max(1, Math.floor(longer.length / 3));
  if (longer.length - shorter.length <= allowed) {
    const edits = distance(word, candidate);
    if (edits <= allowed) return edits;
    // Two swapped letters count as two edits, yet are the commonest slip.
    if (edits === 2 && [...word].sort().join() === [...candidate].sort().join()) return 1;
  }
  return shorter.length >= 3 && longer.includes(shorter) ? longer.length : Infinity;
}

/** ` Did you mean "x"?` for the nearest candidate, or an empty string if none is near. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  const folded = fold(word.slice(0, 256));
  let nearest: string | undefined;
  let least = Infinity;
  for (const candidate of candidates) {
    const slip = slipBetween(folded, fold(candidate));
    if (slip < least) [nearest, least] = [candidate, slip];
  }
  return nearest === undefined ? '' : ` Did you mean ${JSON.stringify(nearest)}?`;
}

/** The candidates in order of their likeness to `word`: plausible slips first, and then by the share of letters changed. */
export function nearestFirst(word: string, candidates: string[]): string[] {
  const folded = fold(word.slice(0, 256));
  const scored = candidates.map((candidate) => {
    const other = fold(candidate.slice(0, 256));
    const changed = distance(folded, other) / Math.max(folded.length, other.length, 1);
    return { candidate, score: changed + (slipBetween(folded, other) < Infinity ? 0 : 1) };
  });
  return scored.sort((a, b) => a.score - b.score).map(({ candidate }) => candidate);
}
