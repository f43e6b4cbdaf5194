// The standard stable density in Nolan's S0 form, for an index between 1.5 and 2: by Fourier inversion
// in the centre (Mittnik, Doganoglu and Chenyao, 1999), and by Bergström's series in the tails.
import FFT from 'fft.js';
import { logGamma } from '../numerics/special.js';
import { NODES } from './density-table.js';

const SIZE = 2048;
const SPACING = 0.1;
const PERIOD = SIZE * SPACING;
const SERIES_FROM = 12;
const SERIES_TERMS = 12;
const IMAGES = 4;

const FREQUENCY_STEP = (2 * Math.PI) / PERIOD;
const LOG_FREQUENCIES = Float64Array.from({ length: SIZE }, (_, k) => Math.log(k * FREQUENCY_STEP));

const fft = new FFT(SIZE);
const spectrum = new Float64Array(2 * SIZE);
const transformed = new Float64Array(2 * SIZE);

interface TailSeries {
  density(x: number): number;
  /** The leading term of the probability beyond x. */
  mass(x: number): number;
}

function upperTailSeries(index: number, skew: number): TailSeries {
  const shift = skew * Math.tan((Math.PI * index) / 2);
  const angle = (Math.PI * index) / 2 + Math.atan(shift);
  const weights = Array.from({ length: SERIES_TERMS }, (_, i) => {
    const k = i + 1;
    const size = Math.exp(logGamma(k * index + 1) - logGamma(k + 1)) * Math.hypot(1, shift) ** k;
    return ((i % 2 === 0 ? size : -size) * Math.sin(k * angle)) / Math.PI;
  });
  return {
    density(x) {
      const decay = Math.exp(-index * Math.log(x + shift));
      let sum = 0;
      for (let i = SERIES_TERMS - 1; i >= 0; i--) sum = (sum + weights[i]) * decay;
      return sum / (x + shift);
    },
    mass: (x) => (weights[0] * (x + shift) ** -index) / index,
  };
}

/** What a tail adds at x by wrapping around the Fourier grid. */
function wrapped(tail: TailSeries, x: number): number {
  let sum = tail.mass(x + (IMAGES + 0.5) * PERIOD) / PERIOD;
  for (let image = 1; image <= IMAGES; image++) sum += tail.density(x + image * PERIOD);
  return sum;
}

function invertCharacteristicFunction(index: number, skew: number): void {
  const shift = skew * Math.tan((Math.PI * index) / 2);
  spectrum.fill(0);
  spectrum[0] = 1 / PERIOD;
  for (let k = 1, power = 0; power < 38; k++) {
    const frequency = k * FREQUENCY_STEP;
    power = Math.exp(index * LOG_FREQUENCIES[k]);
    const size = (2 * Math.exp(-power)) / PERIOD;
    const phase = shift * (power - frequency);
    spectrum[2 * k] = size * Math.cos(phase);
    spectrum[2 * k + 1] = size * Math.sin(phase);
  }
  fft.transform(transformed, spectrum);
}

/** Six-point Lagrange interpolation of the transform, from two points below a node's cell to three above. */
const STENCIL = [-2, -1, 0, 1, 2, 3];
const STENCIL_WEIGHTS = Float64Array.from(
  NODES.flatMap((x) => {
    const s = x / SPACING - Math.floor(x / SPACING);
    return STENCIL.map((i) =>
      STENCIL.reduce((weight, j) => (j === i ? weight : (weight * (s - j)) / (i - j)), 1),
    );
  }),
);

function wrappedDensityAt(node: number): number {
  const first = Math.floor(NODES[node] / SPACING) + STENCIL[0];
  let sum = 0;
  for (let i = 0; i < STENCIL.length; i++)
    sum += STENCIL_WEIGHTS[node * STENCIL.length + i] * transformed[2 * ((first + i) & (SIZE - 1))];
  return sum;
}

/** The log density at the nodes of a density table. */
export function stableLogDensities(index: number, skew: number): Float64Array {
  const upper = upperTailSeries(index, skew);
  const lower = upperTailSeries(index, -skew);
  invertCharacteristicFunction(index, skew);
  // The wrapped tails change slowly across the centre, so a parabola through three points does.
  const [left, middle, right] = [-SERIES_FROM, 0, SERIES_FROM].map(
    (x) => wrapped(upper, x) + wrapped(lower, -x),
  );

  const logDensities = new Float64Array(NODES.length);
  for (let i = 0; i < NODES.length; i++) {
    const x = NODES[i];
    const s = x / SERIES_FROM;
    const density =
      Math.abs(s) < 1
        ? wrappedDensityAt(i) - middle - (s * (right - left + s * (right + left - 2 * middle))) / 2
        : (x > 0 ? upper : lower).density(Math.abs(x));
    logDensities[i] = Math.log(density);
  }
  return logDensities;
}
