#!/usr/bin/env node
import { main } from '../dist/cli/main.js';

await main(['mcmc', ...process.argv.slice(2)]);
