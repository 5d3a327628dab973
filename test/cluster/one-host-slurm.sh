#!/bin/bash
# Starts a Slurm of one node, with its files in ./slurm, and runs a command against it. Run it as
# the first process of new network, host name and process namespaces: nothing can then reach its
# daemons, and they end with it.
set -eu
[ $$ = 1 ] || { echo "This needs namespaces of its own." >&2; exit 1; }
hostname localhost
ip link set lo up
# Slurm resolves names only if there is an address besides 127.0.0.1.
ip address add 127.0.0.2/8 dev lo
mkdir -p slurm/state
export SLURM_CONF=$PWD/slurm/slurm.conf
cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MailProg=/bin/true
StateSaveLocation=$PWD/slurm/state
SlurmdSpoolDir=/run/slurmd
SlurmctldPidFile=$PWD/slurm/slurmctld.pid
SlurmdPidFile=$PWD/slurm/slurmd.pid
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4
PartitionName=all Nodes=localhost Default=YES State=UP
END
# A socket's path must be short, and this /run is private.
mount -t tmpfs tmpfs /run
mkdir /run/slurmd
slurmctld -D >slurm/slurmctld.log 2>&1 &
slurmd -D >slurm/slurmd.log 2>&1 &
for _ in $(seq 300); do
  [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ] && break
  sleep 0.1
done
"$@"
