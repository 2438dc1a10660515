// KTX 2.0 with Basis Universal content (ETC1S or UASTC), transcoded to plain RGBA.
import { JobError } from '../../problems.js';
import { damagedImage } from './image-errors.js';
import { sizeAtLevel, type Size, type Texels } from './texels.js';

interface BasisFile {
  isValid(): boolean;
  getLevels(): number;
  startTranscoding(): number;
  /** Arguments: target, level, layer, face, format, alpha for opaque formats, and two channel overrides. */
  transcodeImage(target: Uint8Array, ...choices: number[]): number;
  close(): void;
  delete(): void;
}

interface Basis {
  initializeBasis(): void;
  KTX2File: new (bytes: Uint8Array) => BasisFile;
}

const HEADER_BYTES = 80;
/** Basis Universal's `cTFRGBA32`. */
const RGBA32 = 13;

export function ktx2Size(bytes: Uint8Array, name: string): Size {
  if (bytes.length < HEADER_BYTES) throw damagedImage(name, 'its header is incomplete');
  const header = new DataView(bytes.buffer, bytes.byteOffset, HEADER_BYTES);
  const [vkFormat, width, height] = [12, 20, 24].map((at) => header.getUint32(at, true));
  if (vkFormat !== 0) {
    const message = `The image "${name}" is KTX2 in Vulkan format ${vkFormat}. glTF allows only ETC1S and UASTC.`;
    throw new JobError('invalid-image', message);
  }
  if (width === 0 || height === 0) throw damagedImage(name, 'it has no size');
  return { width, height };
}

let loading: Promise<Basis> | undefined;

/** The package carries Binomial's own build, transcoder included, but exports only a wrapper for encoding. */
async function loadBasis(): Promise<Basis> {
  const url = new URL('../basis/basis_encoder.js', import.meta.resolve('ktx2-encoder'));
  const { default: create } = (await import(url.href)) as { default: (options: object) => Promise<Basis> };
  const basis = await create({ print() {}, printErr() {} });
  basis.initializeBasis();
  return basis;
}

/** The file's own mip level `level`, or its smallest if it has fewer. */
export async function transcodeKtx2(bytes: Uint8Array, level: number): Promise<Texels> {
  const basis = await (loading ??= loadBasis());
  try {
    const file = new basis.KTX2File(bytes);
    if (!file.isValid() || !file.startTranscoding()) throw new Error('it is not valid ETC1S or UASTC');
    const stored = Math.min(level, file.getLevels() - 1);
    const size = sizeAtLevel(ktx2Size(bytes, ''), stored);
    const data = new Uint8Array(size.width * size.height * 4);
    if (!file.transcodeImage(data, stored, 0, 0, RGBA32, 0, -1, -1)) throw new Error('it cannot be transcoded');
    file.close();
    file.delete();
    return { ...size, channels: 4, data };
  } catch (error) {
    // A damaged file may have damaged the module's heap, so the next one gets a new module.
    loading = undefined;
    throw error;
  }
}
