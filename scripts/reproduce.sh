#!/usr/bin/env bash
# Recomputes all of results/ from configs/, and the manual's other pictures.
set -euo pipefail
cd "$(dirname "$0")/.."

python3 scripts/fetch_school.py
python3 scripts/fetch_mice.py
python3 scripts/fetch_cohort.py abide
python3 scripts/fetch_cohort.py fmri
python3 -m venv .venv-rivals
.venv-rivals/bin/pip install --quiet -r scripts/requirements-rivals.txt
export PATH="$PWD/.venv-rivals/bin:$PATH"
for config in configs/*.toml; do
    if grep -q data/networks "$config" && [[ ! -d data/networks ]]; then
        echo "skipping $config: docs/estimators.md says which files to put in data/networks" >&2
        continue
    fi
    threads=$(grep -q '^timings = true' "$config" && echo --threads=1 || true)
    cargo run --locked -p experiments -- "$config" --fresh $threads
done

# The manual's pictures of the mice.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cargo run --locked -p experiments -- fit data/mice --estimator auto --out "$scratch/fit"
cargo run --locked -p experiments -- compare data/mice --classes data/participants.csv \
    --class-column genotype --out "$scratch/compare"
cargo run --locked -p experiments -- regress data/mice --table data/participants.csv \
    --effect genotype --covariates sex --out "$scratch/regress"
cp "$scratch"/fit/heat_maps.png "$scratch"/compare/{map,barycentres,block_pairs}.png \
    "$scratch"/regress/scores.png results/mice

scripts/prune_results.sh
python3 scripts/draw_pictures.py "${CARGO_TARGET_DIR:-target}/debug/barycentre"
