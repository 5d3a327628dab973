#!/usr/bin/env node
import { main } from '../dist/cli/main.js';
import { stopOnWarningSignal } from '../dist/cli/warning-signal.js';

stopOnWarningSignal();
await main(['mcmc', ...process.argv.slice(2)]);
