// What installing prints, with a stand-in for node-gyp that is as talkative as the real one.
import { chmodSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import t from 'tap';
import { ROOT, start } from './support/cli.js';

function buildWithStatus(t, status) {
  const script = `#!/bin/sh\necho "CXX(target) plan.o"\necho "plan.cpp: a message" >&2\nexit ${status}\n`;
  const folder = t.testdir({ 'node-gyp': script });
  chmodSync(join(folder, 'node-gyp'), 0o755);
  const env = { PATH: folder + delimiter + process.env.PATH };
  return start(process.execPath, [join(ROOT, 'native/build.js')], { env }).finished;
}

t.test('a build that succeeds prints one line', async (t) => {
  t.match(await buildWithStatus(t, 0), { status: 0, stdout: /^Compiling.*\n$/, stderr: /^$/ });
});

t.test("a build that fails shows the compiler's message and the remedy", async (t) => {
  t.match(await buildWithStatus(t, 2), { status: 1, stderr: /a message[^]*needs a C\+\+20/ });
});
