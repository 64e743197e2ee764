#!/usr/bin/env bash
# Recomputes all of results/ from configs/. Arguments go to barycentre, as in --threads 4.
set -euo pipefail
cd "$(dirname "$0")/.."

python3 scripts/fetch_school.py
cargo run --locked -p experiments -- configs/*.toml --fresh "$@"
