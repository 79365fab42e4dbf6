#!/bin/bash
# A solve that outlasts its time slot: it saves, is requeued, and goes on from the save.
# This script has not been run on a real Slurm.
#
#   sbatch examples/solve.slurm model.mps
#
#SBATCH --ntasks=32
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

model=$1
solution=$model.solution.json
rm -f "$solution"

# The same command line starts the solve and continues it. The checkpoint must be where the next job's rank 0 finds it.
mpirun alem solve "$model" --checkpoint "$model.checkpoint" --checkpoint-every 300 --solution "$solution" &
job=$!

# Two minutes before the end this shell gets SIGUSR1, which mpirun passes on with no deadline.
trap 'kill -USR1 "$job"' USR1
# A signal ends `wait` early, so wait again for as long as mpirun runs.
until wait "$job"; code=$?; ! kill -0 "$job" 2>/dev/null; do :; done

# mpirun's exit code is not always the solver's, so the solution file decides.
if grep -qs '"status": *"interrupted"' "$solution"; then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$code"
