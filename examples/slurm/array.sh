#!/bin/bash
# One chain for each task of a job array, all into one folder on a shared file system:
#   sbatch array.sh events.csv run [more flags of hawkes-mcmc]
# The last task to finish writes the summary and the report. To redo some tasks, keep the number
# of chains: CHAINS=30 sbatch --array=7,12 array.sh events.csv run
#SBATCH --job-name=hawkes
#SBATCH --array=1-30
#SBATCH --cpus-per-task=1
#SBATCH --time=4:00:00
#SBATCH --requeue
# For a GPU in each task, submit with --gpus=1 and add --gpus 1 to the flags.
set -eu
events=$1 folder=$2
shift 2

# With exec, the program itself gets Slurm's signal at the time limit, and saves its chain.
exec hawkes-mcmc "$events" --out "$folder" --seed "${SEED:-1}" \
  --chains "${CHAINS:-$SLURM_ARRAY_TASK_MAX}" --chain-ids "$SLURM_ARRAY_TASK_ID" "$@"
