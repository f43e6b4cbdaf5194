// The weights that `har-range` shrinks toward, in the order of its features: one regression over 26 stock, index,
// bond, currency and commodity series, made by `npm run bench:prior`.
export const WITH_RANGES = [
  0, 0.06, 0.38, 0.51, 0.14, -0.06, -0.12, 0.11, 0.31, -0.27, 0.59, 0.07, 0.08, 0.19,
];
export const WITH_CLOSES_ONLY = [
  0, -0.02, -0.15, 0.91, 0.28, 0.01, -0.37, 0.21, 0.41, 0, 0, 0.08, 0.04, 0.04,
];
