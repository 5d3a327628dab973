// Builds and checks the R package, which runs its vignette and its own tests, and runs the manual's R.
import { readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import t from 'tap';
import { needs } from '../test/support/needs.js';
import { checkManual, runTool, succeeds, VERSION } from './support.js';

const PACKAGES = 'jsonlite processx knitr markdown posterior sf testthat withr rstan';
const hasR = succeeds('Rscript', '-e', `find.package(scan(text = "${PACKAGES}", what = ""))`);

const ENDING = `
dir.create("run")
file.copy(dir(run$folder, full.names = TRUE), "run")
by_chain <- rstan::extract(stanfit, permuted = FALSE)
found <- list(triggered = events$triggered, draws = apply(by_chain, 3, c, simplify = FALSE))
jsonlite::write_json(found, "found.json", digits = NA)
`;

t.test('the R package', needs(hasR, `needs R, with ${PACKAGES}`), async (t) => {
  // With an empty repository in CRAN's place, the check needs no network.
  const folder = t.testdir({
    profile: 'options(repos = paste0("file://", dirname(Sys.getenv("R_PROFILE_USER"))))\n',
    src: { contrib: { PACKAGES: '' } },
  });
  const checked = join(folder, 'hawkesmcmc.Rcheck');
  await runTool('R', ['CMD', 'build', join(import.meta.dirname, 'r')], folder);
  // The build has just run the vignette, and the manual as a PDF would need LaTeX.
  const args = ['CMD', 'check', '--no-manual', '--no-vignettes', `hawkesmcmc_${VERSION}.tar.gz`];
  const env = { _R_CHECK_TESTS_NLINES_: '0', R_PROFILE_USER: join(folder, 'profile') };
  t.match(await runTool('R', args, folder, env), /^Status: OK$/m, 'R CMD check has no remarks');
  const log = readFileSync(join(checked, 'tests/testthat.Rout'), 'utf8');
  t.match(log, /FAIL 0 \| WARN 0 \| SKIP 0 \| PASS [1-9]/, 'testthat passes, and skips nothing');

  await t.test("the manual's R, whose draws pass through rstan", (t) => {
    const R_LIBS = [checked, process.env.R_LIBS].join(delimiter);
    return checkManual(t, { language: 'r', program: 'Rscript', ending: ENDING, env: { R_LIBS } });
  });
});
