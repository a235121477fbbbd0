#!/bin/bash
# The job that submit-shards runs after its array: merge.sbatch FILE.db COUNT
# It merges the shards into FILE.db, and checks that. A shard that never began is named, and the status is then 1.
#SBATCH --job-name=welltempered-merge
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=2
#SBATCH --mem-per-cpu=4G
#SBATCH --time=2:00:00
set -euo pipefail
catalogue=${1:?give the catalogue} count=${2:?give the number of shards}

shards=() status=0
for shard in $(seq "$count"); do
    file=${catalogue%.db}.shards/$shard-of-$count.db
    if [ -s "$file" ]; then
        shards+=("$file")
    else
        echo "$file is missing: submit the shards again" >&2
        status=1
    fi
done
[ "${#shards[@]}" -gt 0 ]
welltempered merge "$catalogue" "${shards[@]}"
welltempered verify "$catalogue"
exit "$status"
