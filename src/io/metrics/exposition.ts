// Prometheus's text format, written piece by piece. prom-client draws all of its series in one turn of the event loop.
import { setImmediate as nextTurn } from 'node:timers/promises';

/** A figure that is not known has no series, as NaN would spoil every sum over it. */
export type Figure = number | null | undefined;

/** Takes one series, with its labels as `labelText` gives them. */
export type Emit = (labels: string, figure: Figure) => void;

export interface Family<Subject> {
  /** Without the prefix. One that ends in `_total` is a counter. */
  readonly name: string;
  readonly help: string;
  readonly series: (subject: Subject, emit: Emit) => void;
}

const TURN_MS = 2;

export function labelText(labels: Readonly<Record<string, string | number>>): string {
  return Object.entries(labels)
    .map(([name, value]) => `${name}="${String(value).replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`)
    .join();
}

/** A family that has one series for each subject. */
export function single<Subject extends { readonly labels: string }>(
  name: string,
  help: string,
  read: (subject: Subject) => Figure,
): Family<Subject> {
  return { name, help, series: (subject, emit) => emit(subject.labels, read(subject)) };
}

export async function* exposition<Subject>(
  families: readonly Family<Subject>[],
  subjects: readonly Subject[],
): AsyncGenerator<string> {
  let text = '';
  let turnEndsMs = performance.now() + TURN_MS;
  for (const { name, help, series } of families) {
    const fullName = `tailwatch_${name}`;
    text += `# HELP ${fullName} ${help}\n# TYPE ${fullName} ${name.endsWith('_total') ? 'counter' : 'gauge'}\n`;
    const emit: Emit = (labels, figure) => {
      if (typeof figure === 'number' && Number.isFinite(figure)) text += `${fullName}{${labels}} ${figure}\n`;
    };
    for (const subject of subjects) {
      series(subject, emit);
      if (performance.now() < turnEndsMs) continue;
      if (text !== '') yield text;
      text = '';
      await nextTurn();
      turnEndsMs = performance.now() + TURN_MS;
    }
  }
  if (text !== '') yield text;
}
