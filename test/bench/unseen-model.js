// The service caches models, meshes and textures by content. To time a first sight of a model again and again,
// every image and accessor in it is changed in a way that does not show.
import { randomInt, randomUUID } from 'node:crypto';
import { NodeIO, VertexLayout } from '@gltf-transform/core';
import { ALL_EXTENSIONS } from '@gltf-transform/extensions';

export const io = new NodeIO().registerExtensions(ALL_EXTENSIONS).setVertexLayout(VertexLayout.SEPARATE);

function varyAccessor(accessor) {
  const array = accessor.getArray();
  if (!(array instanceof Float32Array)) return;
  const bits = new Uint32Array(array.buffer, array.byteOffset, array.length);
  for (let i = 0; i < Math.min(bits.length, 16); i++) bits[i] ^= randomInt(4);
}

function swapTwoTriangles(indices) {
  const other = 3 * randomInt(indices.length / 3);
  const first = indices.slice(0, 3);
  indices.copyWithin(0, other, other + 3);
  indices.set(first, other);
}

/** Returns a function that gives the document as a GLB, with new bytes in all its parts each time. */
export function unseenVersions(document) {
  const root = document.getRoot();
  const images = root.listTextures().map((texture) => [texture, texture.getImage()]);
  return () => {
    // PNG and JPEG decoders stop at the image's end mark.
    for (const [texture, image] of images) texture.setImage(Buffer.concat([image, Buffer.from(randomUUID())]));
    root.listAccessors().forEach(varyAccessor);
    for (const primitive of root.listMeshes().flatMap((mesh) => mesh.listPrimitives())) {
      if (primitive.getMode() === 4 && primitive.getIndices()) swapTwoTriangles(primitive.getIndices().getArray());
    }
    return io.writeBinary(document);
  };
}
