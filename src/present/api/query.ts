import { SIDES } from '../../evaluation/record.js';
import type { Settings } from '../../settings/definitions.js';
import { primaryModelOf } from '../../settings/rules.js';
import { usualOrder, type Selection, type SortOrder } from '../view/api.js';

const USUAL_ROWS = 100;
const MOST_ROWS = 1000;

export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** A mistyped parameter is refused, as its default would give figures for something that was not asked. */
export class Query {
  constructor(
    private readonly parameters: URLSearchParams,
    known: readonly string[],
  ) {
    for (const name of parameters.keys()) {
      if (!known.includes(name)) throw new ApiError(400, `the parameters are ${known.join(', ')}`);
      if (parameters.getAll(name).length > 1) throw new ApiError(400, `${name} is given more than once`);
    }
  }

  text(name: string): string {
    return this.parameters.get(name) ?? '';
  }

  required(name: string): string {
    if (this.text(name) === '') throw new ApiError(400, `${name} is missing`);
    return this.text(name);
  }

  choice<Value extends string | number>(name: string, choices: readonly Value[], usual = choices[0]): Value {
    const text = this.parameters.get(name);
    if (text === null) return usual;
    const chosen = choices.find((choice) => choice === text || choice === Number(text));
    if (chosen === undefined) throw new ApiError(400, `${name} must be one of ${choices.join(', ')}`);
    return chosen;
  }

  whole(name: string, usual: number, most = Number.MAX_SAFE_INTEGER): number {
    const text = this.parameters.get(name) ?? String(usual);
    if (/^\d+$/.test(text) && Number(text) <= most) return Number(text);
    throw new ApiError(400, `${name} must be a whole number up to ${most}`);
  }

  page(): [start: number, end: number] {
    const offset = this.whole('offset', 0);
    return [offset, offset + this.whole('limit', USUAL_ROWS, MOST_ROWS)];
  }

  ordering<Key extends string>(keys: readonly Key[]): { sort: Key; order: SortOrder } {
    const sort = this.choice('sort', keys);
    return { sort, order: this.choice('order', ['asc', 'desc'], usualOrder(sort)) };
  }

  selection(settings: Settings): Selection {
    return {
      model: this.choice('model', settings.models, primaryModelOf(settings)),
      level: this.choice('level', settings.levels),
      side: this.choice('side', SIDES),
    };
  }
}
