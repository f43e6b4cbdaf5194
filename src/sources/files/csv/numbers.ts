// Numbers as people write them: with a currency, groups of thousands, and either decimal mark.
import { toNumber } from '../../../market/fields.js';

export type DecimalMark = 'point' | 'comma';

export interface NumberFormat {
  readonly mark: DecimalMark;
  /** Whether 1,234 (or 1.234 with a decimal comma) is read as thousands, where otherwise it is refused as a stray. */
  readonly hasGroups: boolean;
}

/** What a text is worth under each mark. NaN where it is no number. */
type Readings = Readonly<Record<DecimalMark, number>>;

const MOST_CHARACTERS = 64;
const CURRENCY = String.raw`[A-Z]{0,3}\p{Sc}|${Intl.supportedValuesOf('currency').join('|')}|S?Fr\.?|kr\.?|Rs\.?|zł|Kč|Ft|руб\.?|[元円원]`;
const AMOUNT = new RegExp(
  String.raw`^([-+]?)(?:(?:${CURRENCY})\s?)?([-+]?)([\d.,](?:[\d.,\s'’]*[\d.,])?(?:[eE][-+]?\d+)?)(-?)(?:\s?(?:${CURRENCY}))?$`,
  'u',
);
/** In threes, or in the Indian way. */
const COMMA_GROUPS = /^[1-9](\d{0,2}(,\d{3})+|\d?(,\d\d)+,\d{3})(\.\d*)?$/;
const SPACE_GROUPS = /^[1-9]\d{0,2}([\s'’]\d{3})+([.,]\d*)?$/;
/** The commonest kind of cell. Its point cannot be a thousands separator. */
const PLAIN_DECIMAL = /^\d+\.(\d\d?|\d{4,})$/;
const NO_NUMBER: Readings = { point: NaN, comma: NaN };

function withPoint(digits: string): number {
  return toNumber(COMMA_GROUPS.test(digits) ? digits.replaceAll(',', '') : digits);
}

/** Strips the apostrophe or ="..." that makes a spreadsheet keep a cell as text. */
export function withoutTextMarker(cell: string): string {
  return cell[0] === "'" || cell[0] === '=' ? cell.replace(/^'|^="(.*)"$/, '$1') : cell;
}

export function readingsOf(cell: string): Readings {
  if (cell.length > MOST_CHARACTERS) return NO_NUMBER;
  if (PLAIN_DECIMAL.test(cell)) return { point: Number(cell), comma: NaN };
  const text = withoutTextMarker(cell)
    .replace(/[−–]/, '-')
    .replace(/^\((.*)\)$/, '-$1');
  const match = AMOUNT.exec(text);
  if (match === null) return NO_NUMBER;
  const signs = match[1] + match[2] + match[4];
  if (signs.length > 1) return NO_NUMBER;
  const digits = SPACE_GROUPS.test(match[3]) ? match[3].replace(/[\s'’]/g, '') : match[3];
  const swapped = digits.replace(/[.,]/g, (mark) => (mark === '.' ? ',' : '.'));
  const sign = signs === '-' ? -1 : 1;
  return { point: sign * withPoint(digits), comma: sign * withPoint(swapped) };
}

export function isNumber(cell: string): boolean {
  const { point, comma } = readingsOf(cell);
  return !Number.isNaN(point) || !Number.isNaN(comma);
}

export function isAmbiguous({ point, comma }: Readings): boolean {
  return point !== comma && !Number.isNaN(point + comma);
}

/** NaN if it is no number in this format. */
export function readNumberIn(cell: string, { mark, hasGroups }: NumberFormat): number {
  if (cell === '') return NaN;
  const plain = mark === 'point' ? toNumber(cell) : NaN;
  if (!Number.isNaN(plain)) return plain;
  const readings = readingsOf(cell);
  const isStray = !hasGroups && isAmbiguous(readings) && cell.includes(mark === 'point' ? ',' : '.');
  return isStray ? NaN : readings[mark];
}

/** For a message's field. Text that is no number in this format stays text that the message's reader refuses too. */
export function numberField(cell: string, format: NumberFormat): string {
  if (format.mark === 'point' && !Number.isNaN(toNumber(cell))) return cell;
  const value = readNumberIn(cell, format);
  if (!Number.isNaN(value)) return String(value);
  return Number.isNaN(toNumber(cell)) ? cell : `${cell} (among decimal commas)`;
}

/** Without a percent sign, or the letter in 32.8M. */
export function withoutScale(cell: string): string {
  return cell.replace(/(?<=\d)\s?[%KMB]$/i, '');
}
