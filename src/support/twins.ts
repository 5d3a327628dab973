// Options that do one job under two names: one for events in space, and one for a case series.

const TWINS: Record<string, string[]> = {
  from: ['window'],
  until: ['window'],
  window: ['from', 'until'],
  series: ['bbox'],
  bbox: ['series'],
  seriesColumn: ['region'],
  region: ['seriesColumn'],
};

/** Those of the `known` options that do the job of an unknown one. */
export function twinsOf(unknown: string, known: readonly string[]): string[] {
  return Object.hasOwn(TWINS, unknown) ? TWINS[unknown].filter((twin) => known.includes(twin)) : [];
}
