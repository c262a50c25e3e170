#!/bin/sh
# On a Slurm of this one machine, shows that a sweep gives the same answers as a local run, and that a cancelled task
# is noticed and alone resubmitted. Usage: test-slurm.sh POIBENCH
set -eu

poibench=$(realpath "$1")
[ "${2:-}" = --in-cluster ] || exec "$(dirname "$0")/local-slurm.sh" "$0" "$poibench" --in-cluster

fail() { cat slurm.log >&2; echo "FAILED: $1" >&2; exit 1; }
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
cat > p.toml << 'EOF'
[cities.city]
checkins = 0

[roads.streets]
input = "city/city.osm.pbf"

[sweeps.regions]
dataset = "streets"
algorithms = ["graft", "tgen", "greedy"]
queries = 40
query = { budget = "3km", area = "16km2" }
vary.keywords = [1, 2]
EOF
"$poibench" run p.toml --root local > /dev/null 2>&1

# The job script has to cope with this name.
cluster="it's a \$(folder)"
"$poibench" run p.toml --root "$cluster" --executor slurm --partition local --account tests --time 5 --memory 1G > slurm.log 2>&1 &
run=$!

# Task 0 is graft at the first point. It is cancelled when it has stored some rows and not all.
until grep -q submitted slurm.log; do kill -0 "$run" || fail "nothing was submitted"; sleep 0.05; done
job=$(sed -n 's/.*submitted 6 tasks as job //p' slurm.log)
[ "$(squeue --noheader --jobs "${job}_0" --format='%P %a %l %m')" = "local tests 5:00 1G" ] || fail "the settings did not reach Slurm"
until [ "$(cat "$cluster"/results/p/runs/shards/graft-*.jsonl 2> /dev/null | wc -l)" -ge 2 ]; do sleep 0.02; done
scancel "${job}_0"
wait "$run" || fail "the run failed"

[ "$(grep -c resubmitted slurm.log)" = 1 ] || fail "there was not exactly one resubmission"
grep -q "resubmitted 1 task as" slurm.log || fail "more than the cancelled task was resubmitted"
grep -q "240 runs, 0 of them new" slurm.log || fail "some runs were made outside the cluster"
answers() { cut -d, -f1-5,7,8 "$1/results/p/runs/regions.csv"; }
[ "$(answers local)" = "$(answers "$cluster")" ] || fail "the answers differ from the local ones"
grep '^slurm:' slurm.log
echo "ok: 240 answers equal the local ones, and only the cancelled task was resubmitted"
