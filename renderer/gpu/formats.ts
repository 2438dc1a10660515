const TEXEL_BYTES: Partial<Record<GPUTextureFormat, number>> = {
  r8unorm: 1,
  r16float: 2,
  depth16unorm: 2,
  rgba16float: 8,
  rgba16uint: 8,
  rg32float: 8,
  rg32uint: 8,
  rgba32float: 16,
  rgba32uint: 16,
};

/** Of the formats that the renderer uses. */
export const texelBytes = (format: GPUTextureFormat): number => TEXEL_BYTES[format] ?? 4;

export function textureBytes(texture: GPUTexture): number {
  const texels = texture.width * texture.height * texture.depthOrArrayLayers * texture.sampleCount;
  return texels * texelBytes(texture.format) * (texture.mipLevelCount > 1 ? 4 / 3 : 1);
}
