/** (value − centre) / scale for each value. A typed array's own `map` is several times slower. */
export function rescaled(values: Float64Array, scale: number, centre = 0): Float64Array {
  const result = new Float64Array(values.length);
  for (let i = 0; i < result.length; i++) result[i] = (values[i] - centre) / scale;
  return result;
}
