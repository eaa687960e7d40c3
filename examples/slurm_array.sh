#!/bin/bash
# One study as a job array, which needs no MPI: sbatch slurm_array.sh STUDY.toml OUT
# With 4 shards in place of 16:                 sbatch --array=0-3 slurm_array.sh STUDY.toml OUT 4
# When every task is done:                      cabsim merge OUT/shard-* --out OUT/all
# Two minutes before its time limit, a task saves a checkpoint and queues itself again.
#SBATCH --array=0-15
#SBATCH --cpus-per-task=8
#SBATCH --time=02:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

# Slurm signals only what srun has started.
srun --cpus-per-task="$SLURM_CPUS_PER_TASK" cabsim run "$1" --resume \
  --shard "$SLURM_ARRAY_TASK_ID/${3:-16}" --out "$2/shard-$SLURM_ARRAY_TASK_ID"
status=$?
# One task's SLURM_JOB_ID is the whole array's.
if [ "$status" -eq 75 ]; then scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"; fi
exit "$status"
