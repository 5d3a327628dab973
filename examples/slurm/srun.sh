#!/bin/bash
# One run on many ranks. Submit it again to go on after a time limit or a fault:
#   sbatch srun.sh events.csv run --chains 8 [more flags of hawkes-mcmc]
# Without MPI: TRANSPORT=tcp sbatch srun.sh ...
#SBATCH --job-name=hawkes
#SBATCH --ntasks=8
#SBATCH --cpus-per-task=4
#SBATCH --time=4:00:00
#SBATCH --requeue
# For a GPU in each rank, submit with --gpus-per-task=1 and add --gpus 1 to the flags.
set -eu
events=$1 folder=$2
shift 2

launch=(srun --kill-on-bad-exit --cpus-per-task="$SLURM_CPUS_PER_TASK")
run=(hawkes-mcmc "$events" --out "$folder" --resume "$@")

if [ "${TRANSPORT:-mpi}" = mpi ]; then
  exec "${launch[@]}" --mpi=pmix "${run[@]}"
fi

HAWKES_CLUSTER_SECRET=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')
export HAWKES_CLUSTER_SECRET
if [ "$SLURM_JOB_NUM_NODES" -gt 1 ]; then run+=(--listen 0.0.0.0); fi
exec "${launch[@]}" "${run[@]}" --cluster tcp
