// Writes a number as `String` does, straight into bytes and several times quicker. What it is unsure of it leaves to that.

/** More than any number takes, as digits are written four at a time. */
export const MOST_NUMBER_BYTES = 32;

const MINUS = 0x2d;
const DOT = 0x2e;
const ZERO = 0x30;
/** In this range no exponent is written, and the power of ten that gives 17 digits is exact. */
const LEAST_POWER = -6;
const LEAST = 1e-6;
const LIMIT = 1e15;
/** In units of the 17th digit, and far more than the rounding of `rest` below. */
const DOUBT = 1e-6;
/** Splits a number into two halves whose products are exact (Dekker). */
const SPLITTER = 2 ** 27 + 1;
const EXPONENT_BIAS = 1023;
/** Times 2^18. */
const SCALED_LOG10_OF_2 = 78_913;

const POWERS_OF_TEN = Float64Array.from({ length: 23 - LEAST_POWER }, (_, i) =>
  Number(`1e${i + LEAST_POWER}`),
);
/** By biased exponent: half the distance from one number to the next. */
const HALF_GAPS = new Float64Array(EXPONENT_BIAS + 64);
for (let i = HALF_GAPS.length - 1, gap = 1024; i >= 0; i--, gap /= 2) HALF_GAPS[i] = gap;
/** The text of each number below 10,000, as a big-endian word. */
const FOUR_DIGITS = Int32Array.from({ length: 10_000 }, (_, n) => {
  const digit = (place: number): number => ZERO + (Math.floor(n / place) % 10);
  return (digit(1000) << 24) | (digit(100) << 16) | (digit(10) << 8) | digit(1);
});
const bits = new DataView(new ArrayBuffer(8));

function writeEightDigits(view: DataView, at: number, whole: number): number {
  const high = (whole / 10_000) | 0;
  view.setInt32(at, FOUR_DIGITS[high]);
  view.setInt32(at + 4, FOUR_DIGITS[whole - 10_000 * high]);
  return at + 8;
}

/** Of up to eight digits. */
function writeWhole(view: DataView, at: number, whole: number): number {
  const high = (whole / 10_000) | 0;
  const first = high > 0 ? high : whole;
  const count = first < 10 ? 1 : first < 100 ? 2 : first < 1000 ? 3 : 4;
  view.setInt32(at, FOUR_DIGITS[first] << (32 - 8 * count));
  if (high === 0) return at + count;
  view.setInt32(at + count, FOUR_DIGITS[whole - 10_000 * high]);
  return at + count + 4;
}

function writePlainly(view: DataView, at: number, value: number): number {
  const text = String(value);
  for (let i = 0; i < text.length; i++) view.setUint8(at++, text.charCodeAt(i));
  return at;
}

function endOfDigits(view: DataView, end: number): number {
  while (view.getUint8(end - 1) === ZERO) end--;
  return end;
}

/** Of nine digits and eight more, the first of which counts this power of ten. Some after the point are not zero. */
function writeDecimal(view: DataView, at: number, nine: number, eight: number, power: number): number {
  const firstAt = at + (power < 0 ? 1 - power : 1);
  const first = (nine / 1e8) | 0;
  if (power < 0) writeEightDigits(view, at, 0);
  view.setUint8(firstAt, ZERO + first);
  let end = writeEightDigits(view, firstAt + 1, nine - 1e8 * first);
  if (eight > 0 || power >= 8) end = writeEightDigits(view, end, eight);
  for (let i = 0; i <= power; i++) view.setUint8(at + i, view.getUint8(at + i + 1));
  view.setUint8(at + Math.max(0, power) + 1, DOT);
  return endOfDigits(view, end);
}

/**
 * Scales the value to 17 digits without rounding, and takes the nearest multiple of 100, 10 or 1 that reads back as it.
 * No two multiples of 100 do, so one that does holds any shorter text too.
 */
function writeLongFraction(view: DataView, at: number, value: number): number {
  bits.setFloat64(0, value, true);
  const exponent = bits.getInt32(4, true) >>> 20;
  const halfGap = HALF_GAPS[exponent];
  // Below a power of two the numbers lie closer together than above it.
  if (value === halfGap * 2 ** 53) return writePlainly(view, at, value);
  let power = ((exponent - EXPONENT_BIAS) * SCALED_LOG10_OF_2) >> 18;
  if (value >= POWERS_OF_TEN[power + 1 - LEAST_POWER]) power++;

  const scale = POWERS_OF_TEN[16 - power - LEAST_POWER];
  const product = value * scale;
  const valueHigh = SPLITTER * value - (SPLITTER * value - value);
  const scaleHigh = SPLITTER * scale - (SPLITTER * scale - scale);
  const valueLow = value - valueHigh;
  const scaleLow = scale - scaleHigh;
  const lost =
    valueHigh * scaleHigh - product + valueHigh * scaleLow + valueLow * scaleHigh + valueLow * scaleLow;
  let nine = (product * 1e-8) | 0;
  const rest = product - nine * 1e8 + lost;

  const reach = halfGap * scale;
  let unit = 100;
  let nearest = 100 * Math.floor(rest * 0.01 + 0.5);
  if (Math.abs(nearest - rest) > reach + DOUBT) {
    unit = 10;
    nearest = 10 * Math.floor(rest * 0.1 + 0.5);
  }
  if (Math.abs(nearest - rest) > reach + DOUBT) {
    unit = 1;
    nearest = Math.floor(rest + 0.5);
  }
  const distance = Math.abs(nearest - rest);
  if (distance > reach - DOUBT || distance > 0.5 * unit - DOUBT) return writePlainly(view, at, value);
  const eight = nearest | 0;
  const carry = eight < 0 ? -1 : eight >= 1e8 ? 1 : 0;
  nine += carry;
  if (nine < 1e8 || nine >= 1e9) return writePlainly(view, at, value);
  return writeDecimal(view, at, nine, eight - 1e8 * carry, power);
}

/** Prices and levels seldom have more than four decimals. */
function writeFraction(view: DataView, at: number, value: number): number {
  if (value < LEAST) return writePlainly(view, at, value);
  const units = Math.floor(value * 10_000 + 0.5);
  if (value >= 1e8 || units / 10_000 !== value) return writeLongFraction(view, at, value);
  const whole = value | 0;
  const dotAt = writeWhole(view, at, whole);
  view.setUint8(dotAt, DOT);
  view.setInt32(dotAt + 1, FOUR_DIGITS[(units - 10_000 * whole) | 0]);
  return endOfDigits(view, dotAt + 5);
}

/** Returns where the text ends. A whole number may write over the three bytes after that, and a fraction over more. */
export function writeNumber(view: DataView, at: number, value: number): number {
  if (value < 0) view.setUint8(at++, MINUS);
  const size = Math.abs(value);
  if (!(size < LIMIT)) return writePlainly(view, at, size);
  if (size !== Math.floor(size)) return writeFraction(view, at, size);
  if (size < 1e8) return writeWhole(view, at, size | 0);
  const high = (size / 1e8) | 0;
  return writeEightDigits(view, writeWhole(view, at, high), (size - 1e8 * high) | 0);
}
