/** Why a column's format cannot be detected yet. More rows may settle it. */
export interface Ambiguity {
  readonly line: number;
  readonly problem: string;
}

export function isAmbiguity(detected: object): detected is Ambiguity {
  return 'problem' in detected;
}
