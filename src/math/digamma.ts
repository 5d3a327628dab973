/** The derivative of log Γ(x) for x > 0, by the asymptotic series after raising x. */
export function digamma(x: number): number {
  let shift = 0;
  for (; x < 15; x++) shift += 1 / x;
  const w = 1 / (x * x);
  const series = w * (1 / 12 - w * (1 / 120 - w * (1 / 252 - w * (1 / 240 - w / 132))));
  return Math.log(x) - 0.5 / x - series - shift;
}
