// The parts we use of packages that ship no types.

declare module 'jstat' {
  const jStat: {
    gammaln(x: number): number;
    normal: {
      cdf(x: number, mean: number, deviation: number): number;
      inv(p: number, mean: number, deviation: number): number;
    };
    studentt: { inv(p: number, degrees: number): number };
    chisquare: { cdf(x: number, degrees: number): number };
  };
  export default jStat;
}

declare module 'kafkajs-snappy' {
  export default function snappy(): { decompress(buffer: Buffer): Promise<Buffer> };
}

declare module 'lz4js' {
  const lz4: { decompress(frame: Uint8Array): Uint8Array };
  export default lz4;
}
