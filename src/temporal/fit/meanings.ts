// The parameters of a case series' fit, in words.

const MEANINGS: Partial<Record<string, string>> = {
  background: 'Background cases per unit of time',
  alpha: 'Cases that a case causes',
  width: 'Longest delay',
  mean: 'Mean delay',
  shape: 'Shape of the delay',
  scale: 'Scale of the delay',
  exponent: "Exponent of the delay's tail",
  clustering: 'Noise from cases that come in clusters',
  dispersion: 'Noise in proportion to the count',
  drift: 'Daily drift of transmission',
  outliers: 'Share of irregular reports',
};

export function meaningOf(parameter: string): string {
  return MEANINGS[parameter] ?? 'Parameter';
}
