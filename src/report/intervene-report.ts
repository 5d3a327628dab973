// The report of a search for the cheapest intervention.
import { counted } from '../data/cells/wording.js';
import type { Band } from '../ensemble/summary.js';
import { checkEpidemic, type EpidemicModel } from '../temporal/epidemic.js';
import type { InterveneResult, PolicyResult } from '../temporal/intervene/intervene.js';
import { LAB, POLICIES, type Policy } from '../temporal/names.js';
import type { EpidemicCurves } from '../temporal/runs.js';
import { colourOf, COLOURS, dots, line, rule, type Layer } from './chart.js';
import { describeIntervention, meanAndBand, modelFacts, RHO_MEANING } from './epidemic-parts.js';
import type { Figure, Finding, Report, Section } from './page.js';
import { amount, between, percent } from './phrases.js';

const NAMES: Record<Policy, string> = {
  constant: 'Constant',
  feedback: 'Feedback',
  schedule: 'Schedule',
};
const PHRASES: Record<Policy, string> = {
  constant: 'a constant intervention',
  feedback: 'the feedback rule',
  schedule: 'a planned schedule',
};

const colourOfPolicy = (policy: Policy) => colourOf(POLICIES.indexOf(policy));

export function interveneReport(result: InterveneResult, model: EpidemicModel): Report {
  const epidemic = checkEpidemic({ ...model, days: model.days ?? LAB.interventionDays });
  const { maxDeaths, probability, runs, seed } = result;
  const ranked = result.policies.toSorted((a, b) => a.cost.mean - b.cost.mean);
  const isNeeded = ranked[0].intervention.kind !== 'none';
  const cap = `${amount(maxDeaths)} deaths in ${counted(epidemic.days, 'day')}`;
  const sense =
    probability === undefined ? 'on average' : `with probability ${percent(probability)}`;
  const winner = `${ranked.length > 1 ? 'the cheapest way tried is' : 'one way is'} ${PHRASES[ranked[0].policy]}`;
  return {
    kind: 'The cheapest intervention',
    headline: `To keep to ${cap}, ${isNeeded ? winner : 'no intervention is needed'}`,
    lead: `The cap is to hold ${sense}. ${RHO_MEANING}`,
    findings: (isNeeded ? ranked : ranked.slice(0, 1)).map(findingOf),
    warnings: result.warnings,
    figure: isNeeded ? costAgainstDeaths(result) : undefined,
    sections: [
      comparison(ranked, runs),
      courses(result),
      {
        title: 'Model and method',
        facts: [
          ...modelFacts(epidemic),
          ['Simulation', `${counted(runs, 'run')} by daily for each policy; seed ${seed}.`],
        ],
      },
    ],
  };
}

function findingOf({ policy, intervention, cost, deaths, withinCap }: PolicyResult): Finding {
  const acts = intervention.kind !== 'none';
  return {
    value: amount(cost.mean),
    meaning: `is the cost of ${acts ? PHRASES[policy] : 'doing nothing'}`,
    detail:
      `With ${describeIntervention(intervention)}, there are ${amount(deaths.mean)} deaths on ` +
      `average. ${percent(withinCap)} of runs kept to the cap.`,
  };
}

function costAgainstDeaths({ policies, maxDeaths }: InterveneResult): Figure {
  const layers = policies.flatMap(({ policy, frontier, deaths, cost }) => {
    const colour = colourOfPolicy(policy);
    const [x, y] = [frontier.map((point) => point.deaths), frontier.map((point) => point.cost)];
    return [
      line(x, y, { colour, label: NAMES[policy] }),
      dots([deaths.mean], [cost.mean], { colour, size: 10 }),
    ];
  });
  return {
    title: 'Cost against deaths',
    chart: {
      x: { title: 'Deaths (logarithmic scale)', kind: 'log' },
      y: { title: 'Cost, the sum of ρ²' },
      layers: [...layers, rule({ x: maxDeaths }, { colour: COLOURS.ink, label: 'The cap' })],
    },
    note:
      'Each dot is a chosen policy, as simulated. Its line shows stricter and laxer settings by ' +
      "the renewal equation, which leaves out the feedback rule's random swings.",
  };
}

function comparison(ranked: PolicyResult[], runs: number): Section {
  const rows = ranked.map(({ policy, cost, deaths, withinCap }) => [
    NAMES[policy],
    ...[
      amount(cost.mean),
      cost.sd > 0 ? between(cost, amount) : 'fixed',
      amount(deaths.mean),
      between(deaths, amount),
    ],
    percent(withinCap),
  ]);
  const header = ['Policy', 'Mean cost', '95% of costs', 'Mean deaths', '95% of deaths'];
  return {
    title: 'The policies compared',
    text:
      `From ${counted(runs, 'run')} that the search did not see, so a policy may miss the cap a ` +
      'little by chance. The parameters are taken as known.',
    table: { header: [...header, 'Runs within the cap'], rows, textColumns: 1 },
  };
}

function courses({ policies, maxDeaths }: InterveneResult): Section {
  type Pick = (curves: EpidemicCurves) => Band;
  const figure = (title: string, unit: string, pick: Pick, ...more: Layer[]): Figure => {
    const layers = policies.flatMap(({ policy, byDay }) =>
      meanAndBand(byDay.day, pick(byDay), colourOfPolicy(policy), NAMES[policy]),
    );
    return {
      title,
      chart: { x: { title: 'Day' }, y: { title: unit }, layers: [...layers, ...more] },
    };
  };
  const cap = rule({ y: maxDeaths }, { colour: COLOURS.ink, label: 'The cap' });
  return {
    title: 'Day by day',
    text: 'Lines are means, and bands hold 95% of runs. A policy may ease off near the end, since nothing after the last day counts.',
    figures: [
      figure('The strength of intervention, ρ(t)', 'ρ', (curves) => curves.rho),
      figure('Infections', 'Infections a day', (curves) => curves.infections),
      figure('Deaths so far', 'Deaths', (curves) => curves.cumulativeDeaths, cap),
      figure('Cost so far', 'Sum of ρ²', (curves) => curves.cumulativeCost),
    ],
  };
}
