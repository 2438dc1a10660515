import { texelBytes } from './formats.js';
import type { Gpu } from './gpu.js';

const ROW_ALIGNMENT = 256;

export interface TextureArea {
  width: number;
  height: number;
  layer?: number;
}

/** Waits for all recorded work and hands over the rows of a texture's top left corner. A row is only lent. */
export async function readRows(
  gpu: Gpu,
  texture: GPUTexture,
  { width, height, layer = 0 }: TextureArea,
  take: (row: Uint8Array, y: number) => void,
): Promise<void> {
  const rowBytes = width * texelBytes(texture.format);
  const bytesPerRow = Math.ceil(rowBytes / ROW_ALIGNMENT) * ROW_ALIGNMENT;
  const usage = GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ;
  const buffer = gpu.device.createBuffer({ size: bytesPerRow * height, usage });
  try {
    gpu.encoder.copyTextureToBuffer({ texture, origin: [0, 0, layer] }, { buffer, bytesPerRow }, [width, height]);
    await gpu.finish(() => buffer.mapAsync(GPUMapMode.READ));
    const mapped = new Uint8Array(buffer.getMappedRange());
    for (let y = 0; y < height; y++) take(mapped.subarray(y * bytesPerRow, y * bytesPerRow + rowBytes), y);
  } finally {
    buffer.destroy();
  }
}

/** The texels, tightly packed. */
export async function readTexture(gpu: Gpu, texture: GPUTexture, area: TextureArea = texture): Promise<ArrayBuffer> {
  const bytes = new Uint8Array(area.width * area.height * texelBytes(texture.format));
  await readRows(gpu, texture, area, (row, y) => bytes.set(row, y * row.length));
  return bytes.buffer;
}
