import type { Kind } from './kinds.js';

export interface Definition<Value> {
  readonly kind: Kind<Value>;
  readonly initial: Value;
  readonly doc: string;
}

export function setting<Value>(kind: Kind<Value>, initial: NoInfer<Value>, doc: string): Definition<Value> {
  return { kind, initial, doc };
}
