// What installing does and prints, with a stand-in for node-gyp that is as talkative as the real one.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { countJobs } from '../native/jobs.js';
import { ROOT, start } from './support/cli.js';

const PREBUILT = `prebuilds/${process.platform}-${process.arch}/hawkes.node`;
const COMPILED = { status: 0, stdout: /^Compiling.*\n$/, stderr: /^$/ };

/** Installs as Yarn does, which leaves the package to find node-gyp among its dependencies. */
function install(t, { status = 0, prebuilt, files, env } = {}) {
  const script = `console.log('CXX(target) plan.o'); console.error('plan.cpp: a message'); process.exit(${status});`;
  const folder = t.testdir({
    'package.json': '{ "type": "module" }',
    node_modules: { 'node-gyp': { bin: { 'node-gyp.js': script } } },
    ...files,
  });
  for (const path of ['native/build.js', 'native/jobs.js']) {
    cpSync(join(ROOT, path), join(folder, path));
  }
  if (prebuilt) cpSync(join(ROOT, prebuilt), join(folder, PREBUILT));
  const options = { env: { npm_config_node_gyp: '', ...env } };
  return start(process.execPath, [join(folder, 'native/build.js')], options).finished;
}

const prebuilt = 'build/Release/hawkes.node';

t.test('a build that succeeds prints one line', async (t) => {
  t.match(await install(t), COMPILED);
});

t.test("a build that fails shows the compiler's message and the remedy", async (t) => {
  const failed = { status: 1, stderr: /a message[^]*needs a C\+\+20/ };
  t.match(await install(t, { status: 2 }), failed);
});

t.test('a prebuilt addon that loads spares the build', async (t) => {
  t.match(await install(t, { status: 2, prebuilt }), { status: 0, stdout: /^$/, stderr: /^$/ });
});

for (const [reason, options] of Object.entries({
  'the prebuilt addon does not load': { prebuilt: 'LICENSE' },
  'the package is a clone': { prebuilt, files: { src: {} } },
  'the user asks': { prebuilt, env: { HAWKES_BUILD_FROM_SOURCE: '1' } },
})) {
  t.test(`the source is built if ${reason}`, async (t) => {
    t.match(await install(t, options), COMPILED);
  });
}

t.test('jobs are limited by memory as well as by cores', async (t) => {
  const gigabyte = 2 ** 30;
  t.equal(countJobs(64, 4.5 * gigabyte), 4);
  t.equal(countJobs(2, 100 * gigabyte), 2);
  t.equal(countJobs(64, 0.2 * gigabyte), 1);
});
