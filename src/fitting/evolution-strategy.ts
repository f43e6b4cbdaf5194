// Carney, Cunningham and Lucey, "Making Density Forecasting Models Statistically Consistent" (2006),
// algorithm 1. It knows only parameter vectors and their two scores.
import type { Vector } from '../numerics/linear-algebra.js';
import type { Random } from '../numerics/random.js';

/** Lower is better in both. */
export type Scores = readonly [number, number];

export interface Member {
  readonly x: Vector;
  readonly stepSizes: Vector;
  readonly scores: Scores;
}

export interface Evolution {
  readonly start: Vector;
  readonly stepSizes: Vector;
  /** Of a network, the indices of the weights that mutations may add and delete. An absent one is 0. */
  readonly connections?: readonly number[];
  /** Undefined for an infeasible vector. */
  score(x: Vector): Scores | undefined;
  readonly generations: number;
  readonly steps: 'gaussian' | 'cauchy';
  readonly random: Random;
}

const SELECTION_BINS = 10;
/** For each child of a network: the chance of a deletion, that of an addition, and that of each weight's moving. */
const NETWORK_CHANCES = { deletion: 0.1, addition: 0.1, move: 0.2 };

/** Partitioned quasi-random selection: a crowded part of the front is drawn no more often than a sparse one. */
function select(front: readonly Member[], random: Random): Member {
  const objective = random.below(2);
  const from = front[0].scores[objective];
  const range = front[front.length - 1].scores[objective] - from;
  const bins = new Map<number, Member[]>();
  for (const member of front) {
    const share = range === 0 ? 0 : (member.scores[objective] - from) / range;
    const bin = Math.min(SELECTION_BINS - 1, Math.floor(share * SELECTION_BINS));
    const members = bins.get(bin);
    if (members === undefined) bins.set(bin, [member]);
    else members.push(member);
  }
  const members = [...bins.values()][random.below(bins.size)];
  return members[random.below(members.length)];
}

/** The paper's equation 9: log-normal self-adaptation of one step size for each parameter. */
function mutate(parent: Member, { random, steps }: Evolution): Omit<Member, 'scores'> {
  const size = parent.x.length;
  const shared = random.normal() / Math.sqrt(2 * size);
  const ownRate = 1 / Math.sqrt(2 * Math.sqrt(size));
  const stepSizes = parent.stepSizes.map((step) => step * Math.exp(shared + ownRate * random.normal()));
  const x = parent.x.map(
    (value, i) => value + stepSizes[i] * (steps === 'cauchy' ? random.cauchy() : random.normal()),
  );
  return { x, stepSizes };
}

/**
 * Carney and Cunningham (2006), section 5.1: a network's child may also gain or lose a connection. It takes only some of
 * the steps, as among so many weights one of them would nearly always spoil it.
 */
function rewired(parent: Vector, moved: Vector, { connections = [], random }: Evolution): Vector {
  if (connections.length === 0) return moved;
  const x = moved.map((value, i) => (random.uniform() < NETWORK_CHANCES.move ? value : parent[i]));
  const [absent, present] = [true, false].map((isAbsent) =>
    connections.filter((i) => (parent[i] === 0) === isAbsent),
  );
  for (const i of absent) x[i] = 0;
  if (present.length > 0 && random.uniform() < NETWORK_CHANCES.deletion)
    x[present[random.below(present.length)]] = 0;
  if (absent.length > 0 && random.uniform() < NETWORK_CHANCES.addition) {
    const added = absent[random.below(absent.length)];
    x[added] = moved[added];
  }
  return x;
}

function isNoWorse(a: Scores, b: Scores): boolean {
  return a[0] <= b[0] && a[1] <= b[1];
}

/** The non-dominated members found, in ascending order of the first score. Empty if the start is infeasible. */
export function evolveFront(evolution: Evolution): Member[] {
  const startScores = evolution.score(evolution.start);
  if (startScores === undefined) return [];
  let front: Member[] = [{ x: evolution.start, stepSizes: evolution.stepSizes, scores: startScores }];

  for (let generation = 0; generation < evolution.generations; generation++) {
    const parent = select(front, evolution.random);
    const { x, stepSizes } = mutate(parent, evolution);
    const child = { x: rewired(parent.x, x, evolution), stepSizes };
    const scores = evolution.score(child.x);
    if (scores === undefined || front.some((member) => isNoWorse(member.scores, scores))) continue;
    front = front.filter((member) => !isNoWorse(scores, member.scores));
    front.splice(front.findLastIndex((member) => member.scores[0] < scores[0]) + 1, 0, { ...child, scores });
  }
  return front;
}

/** With both scores scaled to 0..1 over the front, the member on which they are nearest equal. */
export function midwayMember(front: readonly Member[]): Member {
  const [first, last] = [front[0].scores, front[front.length - 1].scores];
  const imbalance = ({ scores }: Member): number =>
    Math.abs((scores[0] - first[0]) / (last[0] - first[0]) - (scores[1] - last[1]) / (first[1] - last[1]));
  return front.reduce((best, member) => (imbalance(member) < imbalance(best) ? member : best));
}
