/** A counting sort of the rays whose key is not 0. It leaves in `ends` where each material's part of `queue` ends. */
export function sortByMaterial(keys: usize, count: u32, ends: usize, materials: u32, queue: usize): void {
  memory.fill(ends, 0, materials * 4);
  for (let index: u32 = 0; index < count; index++) {
    const counter = ends + load<u32>(keys + index * 4) * 4;
    store<u32>(counter, load<u32>(counter) + 1);
  }
  // Key 0 goes last, where nothing reads it.
  let total: u32 = 0;
  for (let material: u32 = 1; material <= materials; material++) {
    const counter = ends + (material % materials) * 4;
    const size = load<u32>(counter);
    store<u32>(counter, total);
    total += size;
  }
  for (let index: u32 = 0; index < count; index++) {
    const counter = ends + load<u32>(keys + index * 4) * 4;
    store<u32>(queue + load<u32>(counter) * 4, index);
    store<u32>(counter, load<u32>(counter) + 1);
  }
  store<u32>(ends, 0);
}
