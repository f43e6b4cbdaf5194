import { shown } from '../../../market/fields.js';
import type { Ambiguity } from '../ambiguity.js';
import type { InputSettings } from '../read-options.js';
import { isAmbiguous, readingsOf, withoutScale, type DecimalMark, type NumberFormat } from './numbers.js';

type Votes = Record<DecimalMark, number>;

function winner({ point, comma }: Votes): DecimalMark | undefined {
  return point + comma === 0 ? undefined : point >= comma ? 'point' : 'comma';
}

/** Finds the decimal mark of a file's figures. 1.5 and 1,234.5 show it; 1.234 and 1,234 do not. */
export class DecimalMarkDetector {
  private readonly votes: Votes = { point: 0, comma: 0 };
  private readonly otherVotes: Votes = { point: 0, comma: 0 };
  /** The first ambiguous figure with each mark in it. */
  private readonly ambiguous: Partial<Record<DecimalMark, { line: number; cell: string }>> = {};
  private ambiguousPoints = 0;
  private largestAmbiguous = 0;
  private largestWhole = 0;
  private hasGroups = false;
  private hasUngroupedThousands = false;

  /** `isPointUsual` says that 1.234 has a decimal point unless something speaks against it. */
  constructor(
    private readonly given: InputSettings['decimalMark'],
    private readonly isPointUsual: boolean,
  ) {}

  add(cell: string, line: number): void {
    const readings = readingsOf(cell);
    const { point, comma } = readings;
    if (isAmbiguous(readings)) {
      this.ambiguous[cell.includes(',') ? 'comma' : 'point'] ??= { line, cell };
      this.ambiguousPoints += Number(cell.includes('.'));
      this.largestAmbiguous = Math.max(this.largestAmbiguous, Math.min(Math.abs(point), Math.abs(comma)));
    } else if (point === comma) this.largestWhole = Math.max(this.largestWhole, Math.abs(point));
    else if (!Number.isNaN(point) || !Number.isNaN(comma)) {
      const mark = Number.isNaN(comma) ? 'point' : 'comma';
      this.votes[mark]++;
      // Near 998.5, a cell such as 1,002 is likely to have a thousands separator.
      this.hasGroups ||= Math.abs(readings[mark]) >= 500;
    }
  }

  /** A cell of a column that is not read, such as the volume or the change. */
  addOther(cell: string): void {
    const { point, comma } = readingsOf(withoutScale(cell));
    if (Number.isNaN(point) !== Number.isNaN(comma))
      this.otherVotes[Number.isNaN(comma) ? 'point' : 'comma']++;
    this.hasUngroupedThousands ||= /^\d{4,}$/.test(cell);
  }

  /** Whether the figures leave it open, so that other columns are worth a look. */
  get needsOthers(): boolean {
    return winner(this.votes) === undefined && this.largestAmbiguous > 0;
  }

  detected(): NumberFormat | Ambiguity {
    if (this.given !== 'auto') return { mark: this.given, hasGroups: true };
    const shownMark = winner(this.votes);
    // A stray comma must not turn a column of three decimals into thousands.
    const isStray = this.isPointUsual && this.ambiguousPoints >= this.votes.comma * (this.hasGroups ? 10 : 1);
    if (shownMark === 'comma' && isStray) return { mark: 'point', hasGroups: false };
    if (shownMark !== undefined) return { mark: shownMark, hasGroups: this.hasGroups };
    const example = this.ambiguous.comma ?? this.ambiguous.point;
    if (example === undefined) return { mark: 'point', hasGroups: false };

    const others = winner(this.otherVotes);
    const isUnanimous = this.otherVotes.point === 0 || this.otherVotes.comma === 0;
    const hasOneMark = this.ambiguous.comma === undefined || this.ambiguous.point === undefined;
    if (others !== undefined && isUnanimous && hasOneMark) return { mark: others, hasGroups: true };
    // 987 beside 1.002 suggests thousands.
    const crossesThousand = this.largestWhole < 1000 && this.largestWhole > 50 * this.largestAmbiguous;
    if (
      this.ambiguous.comma === undefined &&
      !crossesThousand &&
      (this.isPointUsual || this.hasUngroupedThousands)
    )
      return { mark: 'point', hasGroups: false };
    const { point, comma } = readingsOf(example.cell);
    return {
      line: example.line,
      problem:
        `${shown(example.cell)} may be ${point} or ${comma}, and no other figure tells; ` +
        `give --decimal-mark point for ${point}, or --decimal-mark comma for ${comma}`,
    };
  }
}
