export interface Random {
  /** Uniform on the open interval (0, 1). */
  uniform(): number;
  normal(): number;
  cauchy(): number;
  /** A whole number from 0 to `count` - 1. */
  below(count: number): number;
}

/** Doty-Humphrey's sfc32 generator. */
export function seededRandom(seed: number): Random {
  let a = 0x9e3779b9 | 0;
  let b = seed | 0;
  let c = Math.floor(seed / 2 ** 32) | 0;
  let counter = 1;

  function uniform(): number {
    const output = (((a + b) | 0) + counter) | 0;
    counter = (counter + 1) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + output) | 0;
    return ((output >>> 0) + 0.5) / 2 ** 32;
  }

  // Neighbouring seeds give alike first draws.
  for (let draw = 0; draw < 20; draw++) uniform();

  return {
    uniform,
    normal: () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()),
    cauchy: () => Math.tan(Math.PI * (uniform() - 0.5)),
    below: (count) => Math.floor(uniform() * count),
  };
}
