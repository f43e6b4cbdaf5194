// The inputs that concern more than one symbol's state: `rename`, `remove`, handovers, and stragglers under an old name.
import type { Envelope, Message, Refusal, Remove, Rename } from '../../market/messages.js';
import { rejectedEvent, type Context, type Output, type Rules, type Step } from '../context.js';
import { newSymbolState, type SymbolState } from '../state/state.js';
import { isStraggler, latestDay, type FormerName } from './former-names.js';
import { handoverInput, isHandover, type Handover, type Placement } from './handover.js';
import { install, underName } from './install.js';
import { destinationOf, lateRefusal, overlapProblem, renameRefusal } from './refusals.js';
import { removalEvents } from './retire.js';

/** An engine's symbols, at a moment when none of them waits for a fit. */
export interface Roster {
  readonly rules: Rules;
  readonly symbols: ReadonlyMap<string, { readonly state: SymbolState }>;
  /** Tracks the state, and runs its first step. */
  add(state: SymbolState, output: Output, first: (context: Context) => Step): Promise<void>;
  /** Stops tracking it, and leaves it up to date. */
  drop(state: SymbolState): void;
  /** Runs an ordinary input of a symbol that is tracked. */
  apply(envelope: Envelope, output: Output): Promise<void>;
  countRepeat(): void;
}

export interface NameChanges {
  /** Names whose stored records must go. One that is tracked again is among the touched states too. */
  readonly dropped: ReadonlySet<string>;
  /** Undefined for one that is forgotten. */
  readonly formerNames: ReadonlyMap<string, FormerName | undefined>;
  readonly formerNameCount: number;
}

export interface NameOptions {
  readonly formerNames?: readonly FormerName[];
  readonly placement?: Placement;
}

type Input = Handover['input'];

/** Leaves room for an offset within a symbol's 64. */
const SPARE_NAME_CHARACTERS = 40;

export class Names {
  readonly placement: Placement | undefined;
  private readonly former: Map<string, FormerName>;
  private dropped = new Set<string>();
  private changed = new Map<string, FormerName | undefined>();

  constructor(
    private readonly roster: Roster,
    { formerNames = [], placement }: NameOptions,
  ) {
    this.placement = placement;
    this.former = new Map(formerNames.map((name) => [name.symbol, name]));
  }

  /** The name that this one was changed to, if it was. */
  successorOf(symbol: string): string | undefined {
    return this.former.get(symbol)?.to;
  }

  /** Whether the input is for `receive`, in place of its symbol's step. */
  concern(envelope: Envelope): boolean {
    const { message } = envelope;
    if (message.type === 'refusal') return false;
    if (message.type === 'rename' || message.type === 'remove' || isHandover(envelope)) return true;
    return this.former.size > 0 && this.formerNameIn(message) !== undefined;
  }

  async receive(envelope: Envelope, output: Output): Promise<void> {
    if (isHandover(envelope)) return this.arrive(envelope.handover, output);
    const { message } = envelope;
    if (message.type === 'refusal') return this.refuse(envelope, message, output);
    if (message.type === 'remove') return this.remove(envelope, message, output);
    const input = handoverInput(envelope, message);
    return message.type === 'rename' ? this.rename(input, message, output) : this.route(input, output);
  }

  takeChanges(): NameChanges {
    const { dropped, changed } = this;
    [this.dropped, this.changed] = [new Set(), new Map<string, FormerName | undefined>()];
    return { dropped, formerNames: changed, formerNameCount: this.former.size };
  }

  private remove(envelope: Envelope, { symbol }: Remove, output: Output): void {
    const state = this.stateOf(symbol);
    if (state === undefined && !this.former.has(symbol)) return this.roster.countRepeat();
    this.forget(symbol);
    if (state) this.drop(state);
    if (state && this.roster.rules.updateRules) output.updates.push({ type: 'remove', symbol });
    output.events.push(...removalEvents(state ?? newSymbolState(symbol), envelope));
  }

  private async rename(input: Input, rename: Rename, output: Output): Promise<void> {
    const { symbol, to } = rename;
    const { placement } = this;
    const [state, successor] = [this.stateOf(symbol), this.successorOf(symbol)];
    if (successor === to) return this.roster.countRepeat();
    if (state === undefined) {
      const where = placement ? ` on partition ${placement.partition}` : '';
      const problem = successor ? `it is already called ${successor}` : `there is no such symbol${where}`;
      return this.refuse(input, renameRefusal(rename, 'invalid-field', problem), output);
    }

    const destination = placement && destinationOf(rename, placement, this.roster.symbols.keys());
    if (typeof destination === 'object') return this.refuse(input, destination, output);
    const partition = destination === placement?.partition ? undefined : destination;
    const overlap = partition === undefined ? overlapProblem(state, this.stateOf(to)) : undefined;
    if (overlap) return this.refuse(input, renameRefusal(rename, 'conflict', overlap), output);

    this.drop(state);
    const former = { symbol, to, lastDay: latestDay(state), partition };
    this.former.set(symbol, former);
    this.changed.set(symbol, former);
    if (partition === undefined) await this.install(state, to, input, output);
    else this.send({ toPartition: partition, to, input, state }, output);
  }

  /** Sends a straggler after the state. */
  private async route(input: Input, output: Output): Promise<void> {
    const former = this.formerNameIn(input.message);
    if (former === undefined) return this.roster.apply(input, output);
    const { to, partition } = former;
    // A history under an old name is either known already, or of another company that has taken the ticker.
    if (input.message.type === 'history' || (partition !== undefined && !this.placement?.mayWriteInput))
      return this.refuse(input, lateRefusal(former), output);
    if (partition !== undefined) return this.send({ toPartition: partition, to, input }, output);
    if (!(await this.takeStraggler(input, to, output))) this.refuse(input, lateRefusal(former), output);
  }

  /** False if the symbol of that name is not the one that the straggler was meant for. */
  private async takeStraggler(input: Input, to: string, output: Output): Promise<boolean> {
    const message = { ...input.message, symbol: to };
    const isSuccessor = this.stateOf(to)?.renamedFrom?.symbol === input.message.symbol;
    if (isSuccessor) await this.roster.apply({ ...input, message }, output);
    else if (this.formerNameIn(message)) await this.route({ ...input, message }, output);
    else return false;
    return true;
  }

  private async arrive(handover: Handover, output: Output): Promise<void> {
    const { to, input, state, refusal, fromPartition } = handover;
    if (refusal) return this.takeBack(handover, refusal, output);
    const sendBack = (why: Refusal): void =>
      this.send({ toPartition: fromPartition, to, input, state, refusal: why }, output);
    const { symbol } = input.message;
    if (state === undefined) {
      if (!(await this.takeStraggler(input, to, output)))
        sendBack(lateRefusal({ symbol, to, lastDay: null }));
      return;
    }

    const { rules, symbols } = this.roster;
    const newer = this.stateOf(to);
    const origin = newer?.renamedFrom;
    if (origin?.source === input.source && origin.position === input.position)
      return this.roster.countRepeat();
    const overlap = overlapProblem(state, newer);
    if (overlap) return sendBack(renameRefusal({ symbol, to }, 'conflict', overlap));
    if (newer === undefined && symbols.size >= rules.maxSymbols) {
      const problem = `maxSymbols (${rules.maxSymbols}) are already tracked on partition ${handover.toPartition}`;
      return sendBack(renameRefusal({ symbol, to }, 'too-many-symbols', problem));
    }
    await this.install(state, to, input, output);
  }

  /** What the new name's partition would not take. The state comes first, and any stragglers behind it. */
  private async takeBack({ input, state }: Handover, refusal: Refusal, output: Output): Promise<void> {
    const { symbol } = input.message;
    if (state === undefined) {
      const isBack = this.stateOf(symbol) !== undefined && this.formerNameIn(input.message) === undefined;
      return isBack ? this.roster.apply(input, output) : this.refuse(input, refusal, output);
    }
    if (overlapProblem(state, this.stateOf(symbol)) === undefined) {
      this.refuse(input, refusal, output);
      return this.install(state, symbol, input, output);
    }
    const spare = `${[...symbol].slice(0, SPARE_NAME_CHARACTERS).join('')}~${input.position}`;
    const detail = `${refusal.detail}. Another symbol has taken its name meanwhile, so it is now ${spare}`;
    this.refuse(input, { ...refusal, detail }, output);
    await this.install(state, spare, input, output);
  }

  private async install(old: SymbolState, symbol: string, input: Input, output: Output): Promise<void> {
    const newer = this.stateOf(symbol);
    if (newer) this.drop(newer);
    this.forget(symbol);
    await this.roster.add(underName(old, symbol, input), output, (context) =>
      install(context, old.symbol, newer, input),
    );
  }

  private send(handover: Omit<Handover, 'fromPartition'>, output: Output): void {
    (output.handovers ??= []).push({ ...handover, fromPartition: this.placement?.partition ?? 0 });
  }

  private refuse(envelope: Envelope, refusal: Refusal, output: Output): void {
    output.events.push(rejectedEvent(envelope, refusal));
  }

  private formerNameIn(message: Message): FormerName | undefined {
    const former = this.former.get(message.symbol);
    return former && isStraggler(message, former, this.roster.rules.marketOf(message.symbol))
      ? former
      : undefined;
  }

  private stateOf(symbol: string): SymbolState | undefined {
    return this.roster.symbols.get(symbol)?.state;
  }

  private drop(state: SymbolState): void {
    this.roster.drop(state);
    this.dropped.add(state.symbol);
  }

  private forget(symbol: string): void {
    if (this.former.delete(symbol)) this.changed.set(symbol, undefined);
  }
}
