// Runs the Python package's own tests, and the manual's Python.
import { join } from 'node:path';
import t from 'tap';
import { textOf } from '../test/support/examples.js';
import { needs } from '../test/support/needs.js';
import { checkManual, runTool, succeeds, VERSION } from './support.js';

const PACKAGE = join(import.meta.dirname, 'python');
// Debian's packages belong to the system's Python, which need not come first on the path.
const program = [process.env.PYTHON ?? 'python3', '/usr/bin/python3'].find((name) =>
  succeeds(name, '-c', 'import pandas, matplotlib, pytest'),
);
const needsPython = needs(program, 'needs Python, with pandas, matplotlib and pytest');

const ENDING = `
import json, shutil
shutil.copytree(run.out, "run")
draws = {name: list(values.flat) for name, values in run.posterior.items()}
with open("found.json", "w") as file:
    json.dump({"triggered": list(events["triggered"]), "draws": draws}, file)
`;

t.test("the Python package has the program's version", async (t) => {
  t.match(textOf('bindings/python/pyproject.toml'), `\nversion = "${VERSION}"\n`);
});

t.test('pytest', needsPython, async (t) => {
  const printed = await runTool(program, ['-m', 'pytest', '--quiet', '--tb=short'], PACKAGE);
  t.match(printed, /^\d+ passed in /m, 'all pass, and none is skipped');
});

t.test("the manual's Python", needsPython, (t) => {
  const env = { PYTHONPATH: join(PACKAGE, 'src') };
  return checkManual(t, { language: 'python', program, ending: ENDING, env });
});
