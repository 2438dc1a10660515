// Compressed models, written by glTF-Transform so that the reader is checked against another's idea of the formats.
import { NodeIO } from '@gltf-transform/core';
import { ALL_EXTENSIONS, EXTMeshoptCompression, KHRDracoMeshCompression } from '@gltf-transform/extensions';
import draco from 'draco3dgltf';
import { MeshoptEncoder } from 'meshoptimizer/encoder';

async function rewrite(builder, extension, options) {
  await MeshoptEncoder.ready;
  const encoders = { 'draco3d.encoder': await draco.createEncoderModule(), 'meshopt.encoder': MeshoptEncoder };
  const io = new NodeIO().registerExtensions(ALL_EXTENSIONS).registerDependencies(encoders);
  const document = await io.readBinary(new Uint8Array(builder.glb()));
  document.createExtension(extension).setRequired(true).setEncoderOptions(options);
  return Buffer.from(await io.writeBinary(document));
}

export const dracoGlb = (builder) => rewrite(builder, KHRDracoMeshCompression, {});

/** With `filter`, normals go through meshopt's octahedral filter. */
export const meshoptGlb = (builder, method = 'filter') => rewrite(builder, EXTMeshoptCompression, { method });

/** The JSON and binary chunk of a GLB. */
export function unpackGlb(glb) {
  const end = 20 + glb.readUInt32LE(12);
  return { json: JSON.parse(glb.subarray(20, end)), binary: Buffer.from(glb.subarray(end + 8)) };
}
