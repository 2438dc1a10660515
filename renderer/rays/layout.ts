// The memory layout that the TypeScript, the WebAssembly kernel and the WGSL all read. Offsets and sizes are in bytes.
// AssemblyScript compiles this file too, so it holds nothing but numbers.

// Flags of a ray. Its upper sixteen bits are a seed.
export const RAY_SHADOW = 1;
export const RAY_THROUGH_GLASS = 2;
export const RAY_CULL_BACK = 4;
export const RAY_NEAREST = 8;

export const RAY_ORIGIN = 0;
export const RAY_REACH = 12;
export const RAY_DIRECTION = 16;
export const RAY_FLAGS = 28;
export const RAY_BYTES = 32;

// What traversal finds for one ray.
export const HIT_DISTANCE = 0;
export const HIT_INSTANCE = 4;
export const HIT_TRIANGLE = 8;
/** The flags below, and above them the place of the material's values in the hit buffer, in units of 16 bytes. */
export const HIT_STATE = 12;
/** Eight signed 16-bit fractions: the face normal, the second corner's weight, the normal, the third corner's weight. */
export const HIT_NORMALS = 16;
export const HIT_UV = 32;
/** The width of the ray's cone in texture coordinates. */
export const HIT_FOOTPRINT = 40;
/** Ten bits for each channel. */
export const HIT_TRANSMITTANCE = 44;
export const HIT_BYTES = 48;

export const STATE_FOUND = 1;
export const STATE_FRONT = 2;
/** An expression has cut the surface away here, so the ray must go on. */
export const STATE_CUT = 4;
export const STATE_BITS = 3;

/** A material's values at a hit, as hit.wgsl reads them. */
export const VALUES_BYTES = 48;

// The geometry block starts with the instances. An address in it counts from its start, and 0 means "absent".
export const INSTANCE_ROWS = 0;
export const INSTANCE_BATCH = 48;
export const INSTANCE_NODE = 52;
export const INSTANCE_ELEMENT = 56;
/** The root of its geometry's tree, unless its triangles are in the flattened tree. */
export const INSTANCE_TREE = 60;
export const INSTANCE_BYTES = 64;

export const BATCH_FLAGS = 0;
/** From 1. Material 0 is what a miss reads. */
export const BATCH_MATERIAL = 4;
export const BATCH_INDICES = 8;
export const BATCH_POSITIONS = 12;
export const BATCH_NORMALS = 16;
export const BATCH_TANGENTS = 20;
export const BATCH_UV0 = 24;
export const BATCH_UV1 = 28;
export const BATCH_COLORS = 32;
export const BATCH_CUSTOM = 36;
export const BATCH_ALPHA = 40;
export const BATCH_CUTOFF = 44;
export const BATCH_TINT = 48;
export const BATCH_ALPHA_MAP = 60;
export const BATCH_ALPHA_UVS = 64;
export const BATCH_ALPHA_WIDTH = 68;
export const BATCH_ALPHA_HEIGHT = 72;
export const BATCH_ALPHA_WRAP_U = 76;
export const BATCH_ALPHA_WRAP_V = 80;
/** Two rows of three numbers. */
export const BATCH_ALPHA_TRANSFORM = 84;
export const BATCH_BYTES = 112;

// Flags of a batch. Each of the first three matters only to rays that have the flag of the same value.
export const NO_SHADOW = 1;
export const GLASS = 2;
export const ONE_SIDED = 4;
export const MASKED = 8;
export const BLENDED = 16;
/** Its alpha is an expression, which only the material pass can evaluate. */
export const COMPUTED_ALPHA = 32;
/** The material varies over the surface, for a narrow or a wide ray cone, so its hits go to the material pass. */
export const VARIES_NARROW = 64;
export const VARIES_WIDE = 128;

export const WRAP_REPEAT = 0;
export const WRAP_MIRROR = 1;
export const WRAP_CLAMP = 2;

// The tree block holds nodes and packets. A link is an address in it plus a kind, or an instance times four plus a kind.
export const LINK_NODE = 0;
export const LINK_PACKET = 1;
export const LINK_INSTANCE = 2;
export const LINK_NONE = 3;

/** A node has four children. For each axis it holds their four minima, then their four maxima. */
export const NODE_AXIS_BYTES = 32;
export const NODE_LINKS = 96;
export const NODE_BYTES = 128;

/** A packet has four triangles. For each axis it holds their four first corners, then the second and the third. */
export const PACKET_AXIS_BYTES = 48;
/** The unit normals' x, y and z, then the planes' distances from the origin. An unused place has a normal of zero. */
export const PACKET_PLANES = 144;
export const PACKET_INSTANCES = 208;
export const PACKET_TRIANGLES = 224;
export const PACKET_BYTES = 240;

/** The builder keeps trees shallow enough that two levels of them fit a stack of this many links. */
export const STACK_LINKS = 192;
/** Memory that each thread of the kernel needs for itself. */
export const SCRATCH_BYTES = 65536;
