// From a name, `[MEAN+]FILTER[(p,q)][:TAIL][:FIT][:recalibrated]` or `MIXER[:FIT][:recalibrated]`, to a model's parts.
import { InputError } from '../errors.js';
import { FIT_METHODS, isFamily, type ModelParts } from './parts.js';
import { ALIASES, FILTERS, MEANS, MIXERS, TAILS, type Entry } from './registry.js';

const RECALIBRATED = 'recalibrated';
const AUTO_MEANS = [0, 1, 2].flatMap((p) => [0, 1, 2].map((q) => `arma(${p},${q})`));
const AUTO_ORDERS = ['(1,1)', '(2,1)', '(1,2)', '(2,2)'];

function lookUp<Part>(
  name: string,
  kind: string,
  entries: Readonly<Record<string, Entry<Part>>>,
  text: string,
): Part {
  const [, word = '', list] = /^([a-z-]+)(?:\(([\d.]+(?:, ?[\d.]+)*)\))?$/.exec(text) ?? [];
  if (!Object.hasOwn(entries, word)) {
    const known = Object.keys({ ...entries, ...(kind === 'filter' && { ...MIXERS, ...ALIASES }) }).join(', ');
    throw new InputError(`model "${name}": unknown ${kind} "${text}"; choose from ${known}`);
  }
  const part = entries[word].build(list === undefined ? [] : list.split(',').map(Number));
  if (part === undefined)
    throw new InputError(`model "${name}": write the ${kind} "${text}" as ${entries[word].usage}`);
  return part;
}

/** What `auto` chooses among. Orders that the name gives are kept. */
function candidateHeads(filterText: string): string[] {
  const takesOrders = Object.hasOwn(FILTERS, filterText) && FILTERS[filterText].build([2, 2]) !== undefined;
  return (takesOrders ? AUTO_ORDERS : ['']).flatMap((orders) =>
    AUTO_MEANS.map((mean) => `${mean}+${filterText}${orders}`),
  );
}

function withMixer(name: string, head: string, suffixes: readonly string[]): ModelParts {
  const text = head.slice(head.indexOf('+') + 1);
  const method = FIT_METHODS.find((known) => known === (suffixes.length === 0 ? 'mle' : suffixes.join(':')));
  if (text !== head || method === undefined)
    throw new InputError(
      `model "${name}": write it as ${text}[:FIT][:${RECALIBRATED}], with a fit from ${FIT_METHODS.join(', ')}; ${text} has its own mean and tail`,
    );
  const mixer = lookUp(name, 'model', MIXERS, text);
  return { ...modelNamed(MIXERS[text.split('(')[0]].firstStage), name, mixer, method, needsNoSearch: false };
}

function assemble(name: string): ModelParts {
  const expanded = name.replace(/^[a-z-]+(?=$|:)/, (word) =>
    Object.hasOwn(ALIASES, word) ? ALIASES[word] : word,
  );
  const [head, ...suffixes] = expanded.split(':');
  const isRecalibrated = suffixes.at(-1) === RECALIBRATED && suffixes.pop() !== undefined;
  const plus = head.indexOf('+');
  const filterText = head.slice(plus + 1);
  if (Object.hasOwn(MIXERS, filterText.split('(')[0]))
    return { ...withMixer(name, head, suffixes), isRecalibrated };
  if (plus >= 0 && Object.hasOwn(ALIASES, filterText))
    throw new InputError(
      `model "${name}": ${filterText} is short for ${ALIASES[filterText]}; write that out to change its mean`,
    );
  const filter = lookUp(name, 'filter', FILTERS, filterText);
  const { defaults } = FILTERS[filterText.split('(')[0]];
  const meanText = plus < 0 ? defaults.mean : head.slice(0, plus);
  const mean = lookUp(name, 'mean', MEANS, meanText);

  const usual = defaults.tailAndFit.split(':');
  const namesOnlyFit = FIT_METHODS.some((method) => method === suffixes[0]);
  const [tailText, methodText = 'mle', ...extra] =
    suffixes.length === 0 ? usual : namesOnlyFit ? [usual[0], ...suffixes] : suffixes;
  const tail = lookUp(name, 'tail', TAILS, tailText);
  const method = FIT_METHODS.find((known) => known === methodText);
  if (extra.length > 0)
    throw new InputError(`model "${name}": write it as [MEAN+]FILTER[(p,q)][:TAIL][:FIT][:${RECALIBRATED}]`);
  if (method === undefined)
    throw new InputError(
      `model "${name}": unknown fit "${methodText}" after the tail "${tailText}"; choose from ${FIT_METHODS.join(', ')}`,
    );

  const needsNoSearch = isFamily(tail) && [mean, filter, tail].every((part) => part.parameters.length === 0);
  const candidates =
    meanText === 'auto' ? candidateHeads(filterText).map((each) => `${each}:${tailText}:${method}`) : [];
  return { name, mean, filter, tail, method, needsNoSearch, isRecalibrated, candidates };
}

const built = new Map<string, ModelParts>();

export function modelNamed(name: string): ModelParts {
  const model = built.get(name) ?? assemble(name);
  built.set(name, model);
  return model;
}
