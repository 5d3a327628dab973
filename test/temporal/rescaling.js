// The time-rescaling test, with the compensator summed directly from the model's definition.
import { testUniform } from '../../dist/math/kolmogorov.js';
import { createKernel } from '../../dist/temporal/kernels.js';

// Every change in these tests falls on a multiple of this.
const GRID = 0.25;

const valueAt = (pieces, time) => pieces.findLast(({ from }) => from <= time)?.value;

function ratesAt({ background, reproduction, intervention, fatality }, time, times) {
  const { kind, start } = intervention;
  const imported = valueAt(background, time) ?? 0;
  let rho = kind === 'schedule' ? (valueAt(intervention.rho, time) ?? 1) : 1;
  if (kind === 'constant' && time >= start) rho = intervention.rho;
  if (kind === 'feedback' && time >= start) {
    const yesterday = times.filter((past) => Math.floor(past) === Math.floor(time) - 1);
    rho = Math.max(1, (fatality * yesterday.length) / intervention.delta);
  }
  const damping = kind === 'power-decay' ? Math.min(1, (time / start) ** intervention.exponent) : 1;
  return { imported: damping * imported, gain: (damping * reproduction) / rho };
}

/** The runs' rescaled times are laid end to end, so that no gap is cut short by a run's end. */
export function rescalingPValue(epidemic, runs) {
  const { survival } = createKernel(epidemic.kernel);
  const start = epidemic.history.counts.length;
  const marks = Array.from({ length: epidemic.days / GRID }, (_, i) => start + (i + 1) * GRID);
  const uniforms = [];
  let gap = 0;
  for (const simulated of runs) {
    const times = [...(epidemic.history.times ?? [])];
    const stillToCome = (time) => times.reduce((sum, past) => sum + survival(time - past), 0);
    let [before, pending] = [start, stillToCome(start)];
    for (const time of Float64Array.from([...marks, ...simulated]).sort()) {
      const { imported, gain } = ratesAt(epidemic, (before + time) / 2, times);
      const left = stillToCome(time);
      gap += imported * (time - before) + gain * (pending - left);
      [before, pending] = [time, left];
      if (time % GRID === 0) continue;
      uniforms.push(Math.exp(-gap));
      times.push(time);
      pending += 1;
      gap = 0;
    }
  }
  return testUniform(uniforms).pValue;
}
