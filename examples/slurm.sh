#!/usr/bin/env bash
# A job that survives pre-emption: sbatch examples/slurm.sh. Slurm runs it again, and it goes on from its checkpoint.
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=4
#SBATCH --gpus-per-node=4
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=USR1@600
set -euo pipefail

# What a step costs on this hardware.
[[ -f bench.json ]] || srun --mpi=pmix jade bench ising:N --sizes 30:34:2 -o bench.json

# SIGUSR1, ten minutes before the time limit, saves the checkpoint. It must lie where every node can reach it.
srun --mpi=pmix jade moments ising:36,hz=0.8 --state plus -n 4000 -o moments.json \
    --checkpoint run.checkpoint --checkpoint-every 1800
