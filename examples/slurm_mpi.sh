#!/bin/bash
# One study over 4 nodes of 4 GPUs: sbatch slurm_mpi.sh STUDY.toml OUT
# The job stops shortly before its limit, and queues itself again until the study is done.
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=4
#SBATCH --gpus-per-node=4
#SBATCH --time=02:00:00
#SBATCH --requeue

srun --mpi=pmix cabsim run "$1" --out "$2" --resume --max-time 6900
status=$?
if [ "$status" -eq 75 ]; then scontrol requeue "$SLURM_JOB_ID"; fi
exit "$status"
