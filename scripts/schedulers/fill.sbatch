#!/bin/bash
# Fill a catalogue on a SLURM cluster, with one Dask worker for each task: sbatch fill.sbatch FILE.db [PLAN [TIME]]
# Submit it from a folder that the nodes share, with `welltempered` and `dask` on the PATH. Submit it again to go on.
#SBATCH --job-name=welltempered
#SBATCH --ntasks=32
#SBATCH --cpus-per-task=1
#SBATCH --mem-per-cpu=8G
#SBATCH --time=12:00:00
set -euo pipefail
catalogue=${1:?give the catalogue}
host=${SCHEDULER_HOST:-$(hostname)}

private=$(mktemp -d "$PWD/dask.XXXXXX")
# Dask holds nothing worth saving, and a worker that is asked to stop along with its scheduler can hang.
trap 'kill -KILL $(jobs -p) 2>/dev/null || true; rm -rf "$private"' EXIT

# A Dask port runs any code that it is sent. With this key, which only you can read, it talks to this job alone.
openssl req -x509 -newkey rsa:2048 -nodes -days 60 -subj /CN=welltempered \
    -keyout "$private/key.pem" -out "$private/cert.pem" 2>/dev/null
export DASK_DISTRIBUTED__COMM__REQUIRE_ENCRYPTION=True DASK_DISTRIBUTED__COMM__TLS__CA_FILE=$private/cert.pem
for role in SCHEDULER WORKER CLIENT; do
    export "DASK_DISTRIBUTED__COMM__TLS__${role}__CERT=$private/cert.pem"
    export "DASK_DISTRIBUTED__COMM__TLS__${role}__KEY=$private/key.pem"
done
common=(--protocol tls --scheduler-file "$private/scheduler.json" --no-dashboard --dashboard-address 127.0.0.1:0)

dask scheduler --host "$host" --port 0 "${common[@]}" &
until [ -s "$private/scheduler.json" ]; do
    kill -0 $!
    sleep 0.5
done
srun --kill-on-bad-exit=0 dask worker --nthreads 1 --no-nanny "${common[@]}" &

# The time is a little under the job's, so that the fill stops by itself.
welltempered fill "$catalogue" --plan "${2:-records}" --scheduler "$private/scheduler.json" \
    --max-time "${3:-11.5h}" --memory "$((${SLURM_MEM_PER_CPU:-8192} * 9 / 10))MiB"
