#!/bin/bash
# One study over 4 nodes of 4 GPUs: sbatch slurm_mpi.sh STUDY.toml OUT
# Two minutes before its time limit, the job saves a checkpoint and queues itself again.
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=4
#SBATCH --gpus-per-node=4
#SBATCH --time=02:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

srun --mpi=pmix cabsim run "$1" --out "$2" --resume
status=$?
if [ "$status" -eq 75 ]; then scontrol requeue "$SLURM_JOB_ID"; fi
exit "$status"
