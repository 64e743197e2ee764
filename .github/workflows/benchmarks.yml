name: Benchmarks

on:
  pull_request:
    paths: ["crates/**", "Cargo.*", "scripts/compare_benchmarks.py", ".github/workflows/benchmarks.yml"]

permissions:
  contents: read

concurrency:
  group: benchmarks-${{ github.ref }}
  cancel-in-progress: true

jobs:
  compare:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      # The checkout is the pull request merged into its base, which is its first parent.
      - uses: actions/checkout@v4
        with:
          fetch-depth: 2
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup toolchain install 1.95.0 --profile minimal
      - run: rustup default 1.95.0
      - name: The pull request beside its base
        shell: bash
        run: python scripts/compare_benchmarks.py HEAD^1 | tee -a "$GITHUB_STEP_SUMMARY"
