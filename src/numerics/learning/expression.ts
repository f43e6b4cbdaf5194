// Arithmetic trees, written in prefix order. Trees are stored, so what each number stands for must not change.
import type { Random } from '../random.js';
import type { Examples } from './examples.js';

export type Tree = readonly number[];

// A node is an operator, then a constant, and from there on an input. The quotient is a / (1 + |b|), which has no pole.
const [SUM, DIFFERENCE, PRODUCT] = [0, 1, 2];
const OPERATORS = 4;
const CONSTANTS = [0.5, 1, 2];
const FIRST_INPUT = OPERATORS + CONSTANTS.length;

export const MOST_NODES = 25;
const BRANCHING_CHANCE = 0.7;
const CONSTANT_CHANCE = 0.15;

export function randomTree(depth: number, width: number, random: Random): number[] {
  if (depth === 0 || random.uniform() > BRANCHING_CHANCE)
    return [
      random.uniform() < CONSTANT_CHANCE
        ? OPERATORS + random.below(CONSTANTS.length)
        : FIRST_INPUT + random.below(width),
    ];
  const branch = (): number[] => randomTree(depth - 1, width, random);
  return joined(branch(), branch(), random);
}

/** By an operator drawn at random. */
export function joined(first: Tree, second: Tree, random: Random): number[] {
  return [random.below(OPERATORS)].concat(first, second);
}

/** The index just past the subtree that begins at this one. */
export function subtreeEnd(tree: Tree, from: number): number {
  let end = from;
  for (let open = 1; open > 0; end++) open += tree[end] < OPERATORS ? 1 : -1;
  return end;
}

/** Scratch space. */
const operands = new Float64Array(MOST_NODES);

/** On one row of inputs, of the tree that fills `nodes` from this index on. */
export function valueOf(nodes: Float64Array, from: number, inputs: Float64Array): number {
  let top = -1;
  for (let at = nodes.length - 1; at >= from; at--) {
    const node = nodes[at] | 0;
    if (node >= OPERATORS) {
      operands[++top] = node < FIRST_INPUT ? CONSTANTS[node - OPERATORS] : inputs[node - FIRST_INPUT];
      continue;
    }
    const a = operands[top--];
    const b = operands[top];
    operands[top] =
      node === SUM ? a + b : node === DIFFERENCE ? a - b : node === PRODUCT ? a * b : a / (1 + Math.abs(b));
  }
  return operands[0];
}

function apply(operator: number, a: Float64Array, b: Float64Array, into: Float64Array): Float64Array {
  const count = into.length;
  if (operator === SUM) for (let t = 0; t < count; t++) into[t] = a[t] + b[t];
  else if (operator === DIFFERENCE) for (let t = 0; t < count; t++) into[t] = a[t] - b[t];
  else if (operator === PRODUCT) for (let t = 0; t < count; t++) into[t] = a[t] * b[t];
  else for (let t = 0; t < count; t++) into[t] = a[t] / (1 + Math.abs(b[t]));
  return into;
}

/** `valueOf` on all examples at once, a node at a time. Each call overwrites the last one's result. */
export function columnEvaluator({ inputs, width, targets }: Examples): (tree: Tree) => Float64Array {
  const blank = (): Float64Array => new Float64Array(targets.length);
  const leaves = CONSTANTS.map((constant) => blank().fill(constant));
  for (let i = 0; i < width; i++) leaves.push(blank().map((_, t) => inputs[t * width + i]));
  const results: Float64Array[] = [];
  const stack: Float64Array[] = [];
  return (tree) => {
    let top = -1;
    for (let at = tree.length - 1; at >= 0; at--) {
      if (tree[at] >= OPERATORS) stack[++top] = leaves[tree[at] - OPERATORS];
      else stack[--top] = apply(tree[at], stack[top + 1], stack[top], (results[top] ??= blank()));
    }
    return stack[0];
  };
}
