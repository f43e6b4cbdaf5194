/** Wrong usage, settings or input: the message is meant for the user, and the exit code is 2. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

/** A fault that retrying cannot mend, such as damaged state. The message says what to do. */
export class FatalError extends Error {
  override readonly name = 'FatalError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
