/** Why a column cannot be read yet. More rows may settle it. */
export interface Doubt {
  readonly line: number;
  readonly problem: string;
}

export function isDoubt(verdict: object): verdict is Doubt {
  return 'problem' in verdict;
}
