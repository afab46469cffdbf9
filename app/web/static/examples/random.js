/** Whole numbers from `low` to `high`, the same ones for the same seed (Lehmer's generator). */
export function randomIntegers(seed) {
  let state = seed;
  return (low, high) => {
    state = (state * 48271) % 2147483647;
    return low + (state % (high - low + 1));
  };
}
