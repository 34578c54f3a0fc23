#!/usr/bin/env bash
# Starts a one-node SLURM, and runs a small study through it: with a job that is refused, with one that is
# cancelled, and to the end. Then it runs the demo, unless SMALL is set. Both must equal a local run.
#
#   apt-get install slurmctld slurmd slurm-client munge iproute2; pip install '.[examples,slurm]'
#   sudo env "PATH=$PATH" validation/slurm.sh
#
# Everything lives in private network, mount and process namespaces: the daemons see only loopback, the
# host's /etc/slurm is untouched, and no process outlives the script. It uses two cores, or CORES if set.
set -euo pipefail

if [ "${1:-}" != --inside ]; then
    [ "$(id -u)" = 0 ] || { echo "Run this as root: it creates namespaces." >&2; exit 2; }
    for program in slurmctld slurmd sbatch munged mungekey ip unshare snakemake fiscalflow; do
        command -v "$program" >/dev/null || { echo "$program is not on PATH. See the top of $0." >&2; exit 2; }
    done
    scratch=$(mktemp -d)
    if unshare --net --mount --pid --mount-proc --fork --kill-child bash "$0" --inside "$scratch"; then
        rm -rf "$scratch"
        exit 0
    fi
    echo "FAILED. The logs are in $scratch." >&2
    exit 1
fi

repository=$(cd "$(dirname "$0")/.." && pwd)
cd "$2"
scratch=$PWD
host=$(hostname -s)
cores=${CORES:-2}
chmod 755 .
mkdir etc state spool cluster local

ip link set lo up
ip address add 127.0.0.2/8 dev lo # name look-ups fail on a host whose only address is 127.0.0.1
cat >etc/slurm.conf <<CONF
ClusterName=fiscalflow
SlurmctldHost=$host(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$scratch/munge.sock
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
SlurmdParameters=config_overrides
JobCompType=jobcomp/filetxt
JobCompLoc=$scratch/completed.txt
NodeName=$host NodeAddr=127.0.0.1 CPUs=$cores RealMemory=8000
PartitionName=main Nodes=$host Default=YES State=UP
CONF
mount --bind etc /etc/slurm # the executor drops SLURM_CONF, so the file must be in the usual place

mungekey --create --keyfile "$scratch/munge.key"
munged --foreground --force --key-file "$scratch/munge.key" --socket "$scratch/munge.sock" \
    --pid-file "$scratch/munge.pid" --seed-file "$scratch/munge.seed" >munged.log 2>&1 &
for _ in $(seq 50); do [ -S munge.sock ] && break; sleep 0.2; done
slurmctld -D >slurmctld.log 2>&1 &
slurmd -D >slurmd.log 2>&1 &
for _ in $(seq 60); do [ "$(sinfo --noheader --format %t 2>/dev/null)" = idle ] && break; sleep 1; done
[ "$(sinfo --noheader --format %t)" = idle ] || { echo "The node did not come up." >&2; exit 1; }

fail() { echo "$1" >&2; exit 1; }

compare() { # the folders of a local run and of one on the cluster
    local compared=0
    while IFS= read -r file; do
        cmp "$1/$file" "$2/$file"
        compared=$((compared + 1))
    done < <(cd "$1" && find results -name '*.csv' -o -name '*.parquet' -o -name '*.tex' -o -name '*.png')
    [ "$compared" -ge 10 ] || fail "Only $compared files were compared."
    echo "PASSED: $compared result files equal the local run's byte for byte."
}

small() {
    (cd small && timeout 900 fiscalflow run -- --profile profiles/slurm --local-cores "$cores" "$@" \
        --config 'settings={own_country: {jobs: 2}}')
}

estimates_stay() {
    [ "$(stat --format %y "$estimates")" = "$estimated" ] || fail "The finished estimates were not kept."
}

fiscalflow init small --example own_country >/dev/null
fiscalflow init small >/dev/null # for the profile
cp -r small small_local
estimates=small/results/archive/own_country/responses.csv

echo "A job that asks for more memory than any node has"
if small --set-resources draw_exhibits:mem_mb=64000 >refused.log 2>&1; then fail "The run did not fail."; fi
grep -m 1 "Memory specification can not be satisfied" refused.log || fail "The refusal's reason was not shown."
estimated=$(stat --format %y "$estimates") || fail "The finished estimates were deleted."

echo "A job that is cancelled while it works"
(
    until [ -e small/data/archive/jobs/exhibits_own_country.json ]; do sleep 0.05; done
    scancel --user root
) &
if small >cancelled.log 2>&1; then fail "The run did not fail."; fi
grep -m 1 "SLURM status is: 'CANCELLED" cancelled.log || fail "The cancellation was not shown."
estimates_stay

echo "The same command again, with no home folder"
HOME=/dev/null/home XDG_CACHE_HOME=$scratch/cache small >again.log 2>&1 || fail "The run did not complete."
estimates_stay
small 2>&1 | grep "Nothing to be done" || fail "The finished run was not up to date."
(cd small_local && fiscalflow run --cores "$cores") >small_local.log 2>&1
compare small_local small
[ -z "${SMALL:-}" ] || exit 0

before=$(grep -c 'JobState=COMPLETED' completed.txt)
echo "Running the demo on SLURM, with three studies split over three jobs each"
(cd cluster && fiscalflow init . && timeout 3600 fiscalflow run -- --profile profiles/slurm --local-cores "$cores" \
    --config 'settings={canova_pappa: {jobs: 3}, thams: {jobs: 3}, europe: {jobs: 3}}') >cluster.log 2>&1
echo "Running the demo locally, unsplit"
(cd local && snakemake --snakefile "$repository/Snakefile" --cores "$cores") >local.log 2>&1

completed=$(($(grep -c 'JobState=COMPLETED' completed.txt) - before))
[ "$completed" -ge 15 ] || { echo "SLURM completed only $completed jobs." >&2; exit 1; }
[ -s cluster/results/demo/report.html ]
for definition in "$repository"/config/studies/*.yaml; do
    study=$(basename "$definition" .yaml)
    rows=$(wc -l <"cluster/results/demo/$study/responses.csv")
    [ "$rows" -gt 1 ] || { echo "$study has no estimates. Is its extra installed?" >&2; exit 1; }
    echo "$study: $((rows - 1)) responses"
done
echo "SLURM completed $completed jobs."
compare local cluster
