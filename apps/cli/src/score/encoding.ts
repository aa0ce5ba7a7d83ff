import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { SetupError } from '#api/platform/setup-error.js';

interface Recoder {
  write(bytes: Buffer): Buffer;
  end(): Buffer;
}

const enoughToTell = 4;

/** Turns UTF-8, UTF-16 or Windows-1252 into UTF-8. */
export async function* asUtf8(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let recoder: Recoder | undefined;
  let opening = Buffer.alloc(0);
  for await (const chunk of source) {
    if (recoder) {
      yield recoder.write(chunk);
    } else if ((opening = Buffer.concat([opening, chunk])).length >= enoughToTell) {
      recoder = recoderFor(opening);
      yield recoder.write(opening);
    }
  }
  yield recoder?.end() ?? opening;
}

function recoderFor(opening: Buffer): Recoder {
  const signature = opening.toString('hex', 0, enoughToTell);
  if (signature === '504b0304' || signature === 'd0cf11e0')
    throw new SetupError('This is a workbook or an archive. Save the sheet as CSV.');
  if (signature.startsWith('1f8b')) throw new SetupError('The file is compressed. Unpack it first.');
  if (/^(fffe|..00)/.test(signature)) return utf16('utf-16le');
  if (/^(feff|00)/.test(signature)) return utf16('utf-16be');
  return signature.startsWith('efbbbf')
    ? { write: (bytes) => bytes, end: () => Buffer.alloc(0) }
    : eightBit();
}

function utf16(encoding: 'utf-16le' | 'utf-16be'): Recoder {
  const decoder = new TextDecoder(encoding);
  return {
    write: (bytes) => Buffer.from(decoder.decode(bytes, { stream: true })),
    end: () => Buffer.from(decoder.decode()),
  };
}

/** The first å of a Windows-1252 file may come millions of rows in, so every piece is looked at. */
function eightBit(): Recoder {
  let isLegacy = false;
  let held: Buffer = Buffer.alloc(0);
  const recode = (bytes: Buffer): Buffer => {
    isLegacy ||= !isUtf8(bytes);
    return isLegacy ? Buffer.from(iconv.decode(bytes, 'windows-1252')) : bytes;
  };
  return {
    write(chunk) {
      const bytes = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
      // The last character may be cut in two, so it waits for the next piece.
      const lead = bytes.subarray(-3).findLastIndex((byte) => byte >= 0xc0);
      const cut = lead < 0 ? bytes.length : Math.max(bytes.length - 3, 0) + lead;
      held = bytes.subarray(cut);
      return recode(bytes.subarray(0, cut));
    },
    end: () => recode(held),
  };
}
