// An engine for a catalogue that is blind after large shocks. It takes the problem and the queries of a
// complete one, and gives any back end the missed sources and the thinned integral besides.
import type { Engine, Problem, Query, Score } from '../../engine/engine.js';
import { byCourseLogs, levelCourse } from '../../engine/integrals/course.js';
import { openEngine } from '../../engine/open-engine.js';
import type { EngineOptions } from '../../engine/options.js';
import { sum } from '../../math/vectors.js';
import { pick } from '../strata.js';
import { ALPHA } from '../trigger/productivity.js';
import type { Trigger } from '../trigger/trigger.js';
import type { Blindness } from './blindness.js';

/** `problem` is of the trigger's events. Without a blindness, this is `openEngine`. */
export async function openEngineFor(
  { columns, parts }: Trigger,
  blindness: Blindness | undefined,
  problem: Problem,
  options: EngineOptions,
): Promise<Engine> {
  if (!blindness) return openEngine(problem, options);
  const { missed, course } = blindness;
  const { marks = [], knots, window, shard } = problem;
  const ofMagnitude = marks.indexOf(columns[ALPHA.name]);
  const targets = problem.targets ?? Uint32Array.from(problem.events.t.keys());
  const logSeen = sum(pick(blindness.logSeen, problem.targets)) / shard.count;
  const fineKnots = Float64Array.from(course.times);
  let { events } = problem;
  const inner = await openEngine(
    {
      ...problem,
      events: missed.points(events),
      marks: missed.marks(marks, ofMagnitude, parts.minMagnitude ?? 0),
      targets,
      knots: course.times,
    },
    options,
  );

  async function score(query: Query): Promise<Score> {
    const { trigger, integral } = query;
    const coarse = knots ? { times: knots, logs: trigger.course! } : levelCourse(window);
    const { whole, seen } = blindness!.refine(coarse);
    const own = await inner.score({
      ...query,
      trigger: {
        ...trigger,
        course: whole,
        marks: [...trigger.marks!, 1, 0],
        // Only magnitudes narrow a kernel.
        narrowing: trigger.narrowing && [...marks.map(() => 0), 0, trigger.narrowing[ofMagnitude]],
      },
      integral: integral && { ...integral, course: seen },
    });
    own.logIntensity += logSeen;
    for (const name of ['background', 'triggered', 'offspring'] as const) {
      own[name] &&= own[name].subarray(0, events.t.length);
    }
    const { slopes } = own;
    if (!slopes) return own;
    const byReach = slopes.narrowing.at(-1)!;
    slopes.marks = slopes.marks.slice(0, marks.length);
    slopes.narrowing = (trigger.narrowing ?? []).map((_, k) => (k === ofMagnitude ? byReach : 0));
    slopes.course = knots ? byCourseLogs(coarse, fineKnots, Float64Array.from(slopes.course)) : [];
    return own;
  }

  return {
    info: inner.info,
    massError: inner.massError,
    score,
    setLocations(x, y) {
      const moved = missed.points({ ...events, x, y });
      return inner.setLocations(moved.x, moved.y);
    },
    setEvents: (drawn) => inner.setEvents(missed.points((events = drawn))),
    dispose: () => inner.dispose(),
  };
}
