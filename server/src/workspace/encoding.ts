import { isUtf8 } from 'node:buffer';

/** Whether every other byte of the start is zero, as for ASCII in UTF-16. */
function hasZerosAt(bytes: Buffer, parity: number): boolean {
  return bytes.length >= 4 && [0, 2].every((pair) => bytes[pair + parity] === 0 && bytes[pair + 1 - parity] !== 0);
}

/** Chinese text has its high bytes in pairs, where accented Latin letters stand alone between ASCII ones. */
function looksLikeGbk(latin: string): boolean {
  const paired = latin.match(/[\xa1-\xfe]{2}/g)?.length ?? 0;
  const rest = latin.replace(/[\x81-\xfe][\x80-\xfe]/g, '');
  const isWellFormed = !/[\x80-\xff]/.test(rest.replace(/[\x81-\xfe][\x40-\x7e]/g, ''));
  return isWellFormed && paired > (rest.match(/[\x80-\xff]/g)?.length ?? 0);
}

/** The text as an editor shows it, without its byte order mark. */
export function decode(bytes: Buffer): string {
  const isLittleEndian = (bytes[0] === 0xff && bytes[1] === 0xfe) || hasZerosAt(bytes, 1);
  const isBigEndian = (bytes[0] === 0xfe && bytes[1] === 0xff) || hasZerosAt(bytes, 0);
  if (isLittleEndian || isBigEndian) return new TextDecoder(isLittleEndian ? 'utf-16le' : 'utf-16be').decode(bytes);
  if (isUtf8(bytes) || bytes.subarray(0, 3).equals(Buffer.of(0xef, 0xbb, 0xbf))) return new TextDecoder().decode(bytes);
  const latin = bytes.toString('latin1');
  return looksLikeGbk(latin) ? new TextDecoder('gbk').decode(bytes) : latin;
}
