// What one partition sends another when a symbol is renamed. These shapes are sent, so they are part of the state format.
import type { Envelope, Message, Refusal } from '../../market/messages.js';
import type { SymbolState } from '../state/state.js';

/** Where an engine's input comes from, on Kafka. */
export interface Placement {
  readonly partition: number;
  readonly partitionCount: number;
  readonly mayWriteInput: boolean;
  homeOf(symbol: string): number;
}

export interface Handover {
  readonly fromPartition: number;
  readonly toPartition: number;
  /** The new name. */
  readonly to: string;
  /** The `rename`, or a straggler that follows it. Both bear the old name. */
  readonly input: Envelope & { readonly message: Message };
  /** With a `rename`: the symbol's whole state. */
  readonly state?: SymbolState;
  /** Present on its way back, if the new name could not take it. */
  readonly refusal?: Refusal;
}

/** A handover where it stands in the input of the partition that it was sent to. */
export interface HandoverEnvelope extends Envelope {
  readonly handover: Handover;
}

export function isHandover(envelope: Envelope): envelope is HandoverEnvelope {
  return 'handover' in envelope;
}

/** A copy that holds nothing but what is sent. */
export function handoverInput(
  { source, position, text, truncated, receivedAtMs }: Envelope,
  message: Message,
): Handover['input'] {
  return { source, position, text, ...(truncated && { truncated }), receivedAtMs, message };
}
