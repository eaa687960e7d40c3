#!/bin/bash
# Runs the shipped job scripts on a Slurm of one node, with the `cabsim` on the PATH. It needs root.
set -euxo pipefail
# The daemons get a network of their own, which has only the loopback, and end with this script.
[ $$ -eq 1 ] || exec unshare --net --uts --pid --fork --mount-proc bash "$0"
examples=$(realpath "$(dirname "$0")/../../examples")
work=$(mktemp -d)
chmod 755 "$work"
cd "$work"
trap 'tail -n 20 ./*.out ./*.log; rm -rf "$work"' EXIT
hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo  # getaddrinfo finds nothing while 127.0.0.1 is the only address

mungekey --create --keyfile="$work/key"
munged --force --key-file="$work/key" --socket="$work/munge" --pid-file="$work/munge.pid" \
  --log-file="$work/munge.log" --seed-file="$work/seed"
export SLURM_CONF=$work/slurm.conf
cat >"$SLURM_CONF" <<END
ClusterName=check
SlurmctldHost=localhost(127.0.0.1)
AuthInfo=socket=$work/munge,cred_expire=5
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
SlurmctldLogFile=$work/slurmctld.log
SlurmdLogFile=$work/slurmd.log
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=2,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=16
PartitionName=all Nodes=localhost Default=YES
END
echo CgroupPlugin=cgroup/v1 >cgroup.conf  # it is never used, and need not be mounted
mkdir state spool
slurmctld
slurmd

wait_for_jobs() {
  set +x
  timeout 600 bash -c 'while [ -n "$(squeue --noheader)" ]; do sleep 1; done'
  set -x
}

write_study() {
  printf 'seeds = 1024\nhorizon = %s\ndimension = 8\n[environment]\nloss = "distance"\n[[learner]]\nalgorithm = "flaxman"\n' "$2" >"$1.toml"
  cabsim run "$1.toml" --threads 2 --out "$1"
}

write_study short 1e5
sbatch "$examples/slurm_array.sh" short.toml array
wait_for_jobs
cabsim merge array/shard-* --out array/all
cmp short/results.h5 array/all/results.h5

srun --cpus-per-task=1 cabsim run short.toml --out one-core 2>one-core.out
grep -q ', 1 thread' one-core.out
if srun --ntasks=2 cabsim run short.toml --out plain 2>plain.out; then exit 1; fi
grep -q 'fix: use srun --mpi=pmix' plain.out

# With a limit of two minutes the warning is due at once, and Slurm sends it within 30 s.
rate=$(cabsim run short.toml --threads 2 --set horizon=2e6 --out timed 2>&1 | grep -oP '\S+(?= rounds/s)')
write_study long "$(awk -v rate="$rate" 'BEGIN { printf "%d", 45 * rate / 1024 }')"
sbatch --time=2 --cpus-per-task=1 --array=0-1 --output=stopped-%a.out "$examples/slurm_array.sh" long.toml stopped 2
wait_for_jobs
grep -q 'resuming at' stopped-0.out
cabsim merge stopped/shard-* --out stopped/all
cmp long/results.h5 stopped/all/results.h5

sbatch --time=2 --nodes=1 --ntasks-per-node=2 --gpus-per-node=0 --output=ranks.out "$examples/slurm_mpi.sh" long.toml ranks
wait_for_jobs
grep -q 'on each of 2 ranks' ranks.out
grep -q 'resuming at' ranks.out
cmp long/results.h5 ranks/results.h5
