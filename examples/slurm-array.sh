#!/bin/bash
# One shard for each task of a Slurm array, and then the merge:
#   id=$(sbatch --parsable slurm-array.sh job.yaml)
#   sbatch --dependency=afterany:$id --wrap 'greenwave merge shards/*.json --out results.csv'
#SBATCH --array=1-16
#SBATCH --cpus-per-task=8
#SBATCH --requeue
shards=16
i=$SLURM_ARRAY_TASK_ID
mkdir -p shards
exec greenwave run "$1" --shard "$i/$shards" --out "shards/$i.json" --checkpoint "shards/$i.checkpoint"
