// Whole runs on simulated outbreaks, against the truth.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { mean } from '../../dist/math/statistics.js';
import { runMcmc } from '../../dist/analysis.js';
import { simulateSpacetime } from '../../dist/model/simulate.js';
import { assertNear } from '../support/assert.js';

const QUICK = { seed: 1, chains: 2, draws: 400, threads: 1, report: false };

function fit(t, data, options) {
  return runMcmc(data, { ...QUICK, out: t.testdir(), ...options });
}

function readRows(folder, name) {
  const [header, ...lines] = readFileSync(join(folder, name), 'utf8').trim().split('\n');
  const names = header.split(',');
  return lines.map((line) => Object.fromEntries(line.split(',').map((v, i) => [names[i], v])));
}

for (const [model, other] of [
  ['constant', 'varying'],
  ['varying', 'constant'],
]) {
  t.test(`recovers a ${model} outbreak, and prefers its model`, async (t) => {
    const outbreak = simulateSpacetime({ model, seed: 5, background: 250 });
    const { events, domain, parent } = outbreak;
    const summary = await fit(t, { events, domain }, { model });
    for (const [name, truth] of Object.entries(outbreak.parameters)) {
      const { median, sd } = summary.parameters[name];
      assertNear(t, median, truth, 3 * sd, name);
      t.ok(sd < 0.1 * truth, `${name} is well determined`);
    }
    const triggered = Array.from(parent, (index) => Number(index >= 0));
    assertNear(t, summary.contagion_share.median, mean(triggered), 0.02, 'share');
    const rows = readRows(summary.folder, 'triggered.csv');
    const errors = rows.map(({ row, probability }) => Math.abs(probability - triggered[row - 1]));
    t.ok(mean(errors) < 0.05, 'the events are attributed');
    assertNear(t, summary.dic.effective_parameters, 5, 1.5);
    const rival = await fit(t, { events, domain }, { model: other, chains: 1, draws: 100 });
    t.ok(rival.dic.value > summary.dic.value + 20);
  });
}

t.test('repeated coordinates do not collapse sigma_x, or pass in silence', async (t) => {
  const { events, domain } = simulateSpacetime({ seed: 9, background: 100 });
  const roundedTo = (step) => {
    const [x, y] = [events.x, events.y].map((values) =>
      values.map((v) => step * Math.round(v / step)),
    );
    return { events: { t: events.t, x, y }, domain };
  };
  const fine = await fit(t, roundedTo(1));
  assertNear(t, fine.parameters.sigma_x.median, 1, 0.2);
  t.match(fine.warnings[0], /events have repeated coordinates.*held above 0.399/);
  t.match((await fit(t, roundedTo(10))).warnings[1], /pressed against its floor of 3.99/);
  const unguarded = await fit(t, roundedTo(10), {
    minSigmaX: 0,
    sampler: 'metropolis',
    warmup: 10,
    draws: 20,
  });
  t.match(unguarded.warnings.join('\n'), /nothing holds it up[^]*sigma_x has collapsed/);
});
