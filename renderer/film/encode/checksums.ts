import zlib from 'node:zlib';

const ADLER_MODULUS = 65521;

/** Continues zlib's checksum, which starts at 1. `bytes` must start at the start of its buffer. */
export function adler32(bytes: Uint8Array, previous: number): number {
  const words = new Int32Array(bytes.buffer, 0, bytes.length >> 2);
  let low = previous & 0xffff;
  let high = previous >>> 16;
  // 512 words is as many as keeps the sums within 31 bits.
  for (let i = 0; i < words.length; low %= ADLER_MODULUS, high %= ADLER_MODULUS) {
    for (const end = Math.min(words.length, i + 512); i < end; i++) {
      const word = words[i];
      high = (high + (low = (low + (word & 255)) | 0)) | 0;
      high = (high + (low = (low + ((word >> 8) & 255)) | 0)) | 0;
      high = (high + (low = (low + ((word >> 16) & 255)) | 0)) | 0;
      high = (high + (low = (low + (word >>> 24)) | 0)) | 0;
    }
  }
  for (const byte of bytes.subarray(words.byteLength)) high += low += byte;
  return (high % ADLER_MODULUS) * 0x10000 + (low % ADLER_MODULUS);
}

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  for (let bit = 0; bit < 8; bit++) byte = (byte >>> 1) ^ (byte & 1 ? 0xedb88320 : 0);
  return byte;
});

export function crc32ByTable(bytes: Uint8Array, previous: number): number {
  let crc = ~previous;
  for (let i = 0; i < bytes.length; i++) crc = CRC_TABLE[(crc ^ bytes[i]) & 255] ^ (crc >>> 8);
  return ~crc >>> 0;
}

/** Continues a CRC, which starts at 0. Node has had its own since 20.15. */
export const crc32: typeof crc32ByTable = zlib.crc32 ?? crc32ByTable;
