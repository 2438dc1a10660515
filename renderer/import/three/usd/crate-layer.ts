// A binary layer. three's parser passes over references, payloads and sublayers, which this adds to it.
import type { UsdcParser, UsdSpecs } from '../three-types.js';
import type { Arc } from './specs.js';

const CRATE_TYPES = { referenceList: 35, payload: 47, layerOffsets: 49, strings: 50, payloadList: 55 };
/** The lists of a list operation, by their bit in its header, in the order in which they are stored. */
const [EXPLICIT, ADDED, PREPENDED, APPENDED] = [2, 4, 32, 64];
/** LZ4 packs at most this many bytes into one. */
const MOST_RATIO = 255;
const LAYER_OFFSET_BYTES = 16;

/** @param onArray Is told the length of each array before it is made, and may throw. */
export function parseCrate(
  Parser: new () => UsdcParser,
  bytes: Uint8Array,
  onArray: (length: number) => void,
): UsdSpecs {
  class CrateParser extends Parser {
    /** The parser trusts the counts in the file's tables, and would allocate whatever a damaged one says. */
    override _readTokens(): void {
      const { reader } = this;
      const read = reader.readUint64.bind(reader);
      reader.readUint64 = () => {
        const count = read();
        if (this.specsByPath || count <= bytes.length * MOST_RATIO) return count;
        throw new Error(`it is damaged before byte ${reader.tell()}`);
      };
      super._readTokens();
    }

    /** The paths must form a tree. If two jumps lead to one entry, walking them can take exponential time. */
    override _buildPathsFromCompressed(indices: unknown, tokens: unknown, jumps: ArrayLike<number>): void {
      const reached = new Uint8Array(jumps.length + 1);
      for (let at = 0; at < jumps.length; at++) {
        const next = jumps[at] > 0 ? [at + 1, at + jumps[at]] : jumps[at] >= -1 ? [at + 1] : [];
        if (next.some((entry) => reached[entry]++ > 0)) throw new Error('its table of paths is damaged');
      }
      super._buildPathsFromCompressed(indices, tokens, jumps);
    }

    override _readArrayValue(value: { typeEnum: number }): unknown {
      const at = this.reader.tell();
      const length = this.reader.readUint32();
      // Integers are packed into as little as two bits before that.
      if (length > bytes.length * MOST_RATIO * 4) throw new Error(`it is damaged at byte ${at}`);
      onArray(length);
      this.reader.seek(at);
      return super._readArrayValue(value);
    }

    override _readScalarValue(type: number): unknown {
      if (type === CRATE_TYPES.strings) return this.readList(() => this.readString());
      if (type === CRATE_TYPES.layerOffsets) return null;
      if (type === CRATE_TYPES.payload) return [this.readArc(type)];
      if (type !== CRATE_TYPES.referenceList && type !== CRATE_TYPES.payloadList) return super._readScalarValue(type);
      const header = this.reader.readUint8();
      return [EXPLICIT, ADDED, PREPENDED, APPENDED].flatMap((bit) =>
        header & bit ? this.readList(() => this.readArc(type)) : [],
      );
    }

    private readString(): string {
      return this.tokens[this.strings[this.reader.readUint32()]] ?? '';
    }

    private readList<T>(readItem: () => T): T[] {
      const items: T[] = [];
      for (let left = this.reader.readUint64(); left > 0; left--) items.push(readItem());
      return items;
    }

    private readArc(type: number): Arc {
      const { reader } = this;
      const arc = { asset: this.readString(), prim: this.paths[reader.readUint32()] ?? '' };
      const isReference = type === CRATE_TYPES.referenceList;
      if (isReference || this.version.minor >= 8) reader.seek(reader.tell() + LAYER_OFFSET_BYTES);
      // A reference ends with a dictionary of custom data, which nobody fills.
      if (isReference) reader.readUint64();
      return arc;
    }
  }
  return new CrateParser().parseData(new Uint8Array(bytes).buffer).specsByPath;
}
