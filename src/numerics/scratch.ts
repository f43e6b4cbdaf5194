/** Room for numbers that are used up before it is asked for again. Many short-lived buffers bring on a full collection. */
export function scratchRoom(): (length: number) => Float64Array {
  let room = new Float64Array(0);
  return (length) => {
    if (length > room.length) room = new Float64Array(length);
    return room.subarray(0, length);
  };
}
