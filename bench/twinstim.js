// The meningococcus regression by `hawkes-mcmc --mle` and by surveillance::twinstim, in one run.
// It needs HAWKES_REAL_DATA, and R with surveillance, memoise and jsonlite.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { formatTable } from '../dist/cli/output.js';
import { formatDuration, formatNumber } from '../dist/support/format.js';
import { hawkesJson } from '../test/support/cli.js';
import { realData } from '../test/support/needs.js';
import { MENINGOCOCCUS, meningococcusOptions } from '../test/support/published.js';

/** Each of our parameters, and its place among twinstim's. */
const PLACES = {
  beta_trend: 1,
  beta_sine: 2,
  beta_cosine: 3,
  mark_strain_C: 5,
  mark_age_child: 6,
  mark_age_infant: 7,
  sigma_x: 8,
};

const flags = Object.entries(meningococcusOptions()).flatMap(([name, value]) => {
  const flag = `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
  return value === true ? [flag] : [flag, String(value)];
});
const start = performance.now();
const args = ['mcmc', realData(MENINGOCOCCUS), ...flags, '--mle', '--fix', 'sigma_t=15'];
const ours = await hawkesJson([...args, '--seed', 1]);
const seconds = (performance.now() - start) / 1000;

const script = fileURLToPath(new URL('twinstim.R', import.meta.url));
const theirs = JSON.parse(execFileSync('Rscript', [script, realData(MENINGOCOCCUS)]));

const rows = Object.entries(PLACES).map(([name, k]) => {
  const { estimate, se } = ours.parameters[name];
  const isLog = name === 'sigma_x';
  const figures = [
    isLog ? Math.log(estimate) : estimate,
    theirs.estimates[k],
    theirs.newtonStep[k],
    isLog ? se / estimate : se,
    theirs.errors[k],
    theirs.curvatureErrors[k],
  ];
  return [isLog ? `log ${name}` : name, ...figures.map((value) => value.toFixed(4))];
});
const heading = ['', 'ours', 'twinstim', 'its next step', 'our se', 'its se', 'by its curvature'];
console.log(formatTable([heading, ...rows]));
console.log(
  `\nOur whole command: ${formatDuration(seconds)}. The call of twinstim alone: ` +
    `${formatDuration(theirs.seconds)}, or ${formatNumber(theirs.seconds / seconds, 2)} times as long.`,
);
