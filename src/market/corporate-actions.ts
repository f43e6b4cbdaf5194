import type { Day } from './time.js';

export interface CorporateAction {
  readonly type: 'split' | 'dividend';
  /** The first day at the new price. */
  readonly day: Day;
  /** New shares for each old one, or cash for each share. */
  readonly value: number;
}

const USUAL_RATIOS = [1.5, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100];
/** The log distance from a ratio that an ordinary day's move would explain. */
const RATIO_TOLERANCE = 0.04;

/** By day; on one day the split comes first, so a dividend is for each new share. */
export function inEffectOrder(a: CorporateAction, b: CorporateAction): number {
  return a.day - b.day || Number(a.type === 'dividend') - Number(b.type === 'dividend');
}

/** A price of `fromDay` on the footing of `toDay`. The actions are in the order they take effect. */
export function carryForward(
  price: number,
  fromDay: Day,
  toDay: Day,
  actions: readonly CorporateAction[],
): number {
  for (const { type, day, value } of actions) {
    if (day <= fromDay || day > toDay) continue;
    if (type === 'split') price /= value;
    else if (value < price) price -= value;
  }
  return price;
}

/** The usual split ratio, if any, that would explain this move. Below 1 for a reverse split. */
export function splitRatioNear(previousClose: number, price: number): number | undefined {
  const fall = Math.log(previousClose / price);
  const ratio = USUAL_RATIOS.find((usual) => Math.abs(Math.abs(fall) - Math.log(usual)) < RATIO_TOLERANCE);
  return ratio === undefined || fall > 0 ? ratio : 1 / ratio;
}
