// The scripts of examples/slurm, under a real Slurm on one host.
import { mkdirSync, symlinkSync } from 'node:fs';
import t from 'tap';
import { HAWKES, hawkesJson, ROOT, start } from '../support/cli.js';
import { MPI_ON_LOOPBACK, needsSlurm } from '../support/ranks.js';
import { makeWorkspace, MCMC } from './workspace.js';

const { cwd, path, read, exists } = makeWorkspace(t);
const FLAGS = ['--backend', 'cpu', '--draws', 30];

t.test('the Slurm scripts run', needsSlurm, async (t) => {
  await hawkesJson([...MCMC, ...FLAGS, '--chains', 3, '--out', 'whole'], { cwd });
  mkdirSync(path('bin'));
  symlinkSync(HAWKES.replace(/hawkes\.js$/, 'hawkes-mcmc.js'), path('bin', 'hawkes-mcmc'));
  const submit = (script, resources, folder, flags) =>
    `sbatch --output=${folder}-%j.log --cpus-per-task=1 ${resources} ` +
    `"$EXAMPLES/${script}" events.csv ${folder} ${[...FLAGS, '--no-report', ...flags].join(' ')}`;
  const ranks = ['--seed', 1, '--chains', 3];
  const jobs = [
    submit('srun.sh', '--ntasks=2', 'srun-mpi', ranks),
    `TRANSPORT=tcp ${submit('srun.sh', '--ntasks=2', 'srun-tcp', ranks)}`,
    submit('array.sh', '--array=1-3', 'sbatch', []),
    'for _ in $(seq 600); do [ -z "$(squeue --noheader)" ] && break; sleep 0.2; done',
    'tail -n 20 ./*.log',
  ];
  const namespaces = ['--net', '--uts', '--pid', '--mount-proc', '--kill-child'];
  const command = [`${ROOT}test/cluster/one-host-slurm.sh`, 'bash', '-ec', jobs.join('\n')];
  const env = {
    ...MPI_ON_LOOPBACK,
    PATH: `${path('bin')}:${process.env.PATH}`,
    EXAMPLES: `${ROOT}examples/slurm`,
  };
  const result = await start('unshare', [...namespaces, ...command], { cwd, env }).finished;
  for (const folder of ['srun-mpi', 'srun-tcp', 'sbatch']) {
    if (!t.ok(exists(folder, 'fit.json'), `${folder} finished`, result)) continue;
    t.equal(read(folder, 'draws.csv'), read('whole', 'draws.csv'));
    t.match(JSON.parse(read(folder, 'summary.json')).engine.hardware, /\b1 thread/);
  }
});
