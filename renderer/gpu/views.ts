// A texture's views are made once. Mesa's software adapter makes or frees one only when it has finished what it is
// drawing, which would stop the next pass from being prepared meanwhile.

const views = new WeakMap<GPUTexture, Map<string, GPUTextureView>>();

export function viewOf(texture: GPUTexture, descriptor: GPUTextureViewDescriptor = {}): GPUTextureView {
  const known = views.get(texture) ?? views.set(texture, new Map()).get(texture)!;
  const key = JSON.stringify(descriptor);
  return known.get(key) ?? known.set(key, texture.createView(descriptor)).get(key)!;
}
