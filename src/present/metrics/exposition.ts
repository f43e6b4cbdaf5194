// Prometheus's text format, written piece by piece. prom-client would block the event loop until it had written every series.
import { TimeSlice } from '../../runtime/time-slice.js';

/** A figure that is not known has no series, as NaN would spoil every sum over it. */
export type Figure = number | null | undefined;

/** Takes one series, with its labels as `labelText` gives them. */
type Emit = (labels: string, figure: Figure) => void;

export interface Family<Subject> {
  /** Without the prefix. One that ends in `_total` is a counter. */
  readonly name: string;
  readonly help: string;
  readonly series: (subject: Subject, emit: Emit) => void;
}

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
  const slice = new TimeSlice();
  for (const { name, help, series } of families) {
    const fullName = `tailwatch_${name}`;
    text += `# HELP ${fullName} ${help}\n# TYPE ${fullName} ${name.endsWith('_total') ? 'counter' : 'gauge'}\n`;
    const emit: Emit = (labels, figure) => {
      if (typeof figure === 'number' && Number.isFinite(figure)) text += `${fullName}{${labels}} ${figure}\n`;
    };
    for (const subject of subjects) {
      series(subject, emit);
      if (!slice.isOver) continue;
      if (text !== '') yield text;
      text = '';
      await slice.next();
    }
  }
  if (text !== '') yield text;
}
