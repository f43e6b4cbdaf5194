import type { FitReport } from '../../fitting/fit-report.js';
import { UNKNOWN } from '../view/format.js';

/** For each parameter: its name, its value, and its standard errors from the Hessian and robust. */
export function parameterRows(
  params: FitReport['params'],
  errors: FitReport['standardErrors'] = {},
): string[][] {
  const text = (value: number | null | undefined, digits: number): string =>
    typeof value === 'number' && Number.isFinite(value) ? value.toPrecision(digits) : UNKNOWN;
  return Object.entries(params).map(([name, value]) => {
    const own = Object.hasOwn(errors, name) ? errors[name] : undefined;
    return [name, text(value, 6), text(own?.hessian, 3), text(own?.robust, 3)];
  });
}
