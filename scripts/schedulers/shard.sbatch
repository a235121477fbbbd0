#!/bin/bash
# One task of the array that submit-shards starts: shard.sbatch FILE.db PLAN COUNT [TIME]
# It fills FILE.shards/I-of-COUNT.db. To run some shards again: sbatch --array=3,17 shard.sbatch FILE.db PLAN COUNT
#SBATCH --job-name=welltempered-shard
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=2
#SBATCH --mem-per-cpu=8G
#SBATCH --time=12:00:00
set -euo pipefail
folder=${1:?give the catalogue} plan=${2:?give the plan} count=${3:?give the number of shards}
folder=${folder%.db}.shards
shard=${SLURM_ARRAY_TASK_ID:?submit this as an array}
mkdir -p "$folder"

export WELLTEMPERED_THREADS=${SLURM_CPUS_PER_TASK:-1}
# The time is a little under the job's, so that the fill stops by itself.
exec welltempered fill "$folder/$shard-of-$count.db" --plan "$plan" --shard "$shard/$count" \
    --max-time "${4:-11.5h}" --memory "$((WELLTEMPERED_THREADS * ${SLURM_MEM_PER_CPU:-8192} * 9 / 10))MiB"
