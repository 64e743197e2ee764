#!/usr/bin/env python3
"""Check that the Snakemake workflow always ends with the table of an unsharded run."""

import subprocess
import sys
from pathlib import Path

from checks import ROOT, barycentre, require, run


def main(out: Path) -> None:
    text = (ROOT / "configs" / "rate_vs_n.toml").read_text()
    for seed in 1, 2:
        (out / f"{seed}.toml").write_text(text.replace("seed = 1", f"seed = {seed}"))
        barycentre(out / f"{seed}.toml", "--out", out / f"whole-{seed}")
    table = out / "2024_01" / "trials.parquet"

    def check(seed: int, shards: int, after: str, folder: str = "2024_01") -> None:
        settings = [f"study={out / f'{seed}.toml'}", f"shards={shards}", f"out={folder}"]
        program = f"barycentre={Path(sys.argv[1]).resolve()}"
        command = ["snakemake", "-s", str(ROOT / "scripts" / "Snakefile"), "--cores", "2"]
        done = subprocess.run(
            [*command, "--config", *settings, program], cwd=out, capture_output=True
        )
        if done.returncode:
            sys.exit(done.stderr.decode())
        whole = (out / f"whole-{seed}" / "trials.parquet").read_bytes()
        merged = (out / folder / "trials.parquet").read_bytes()
        require(merged == whole, f"seed {seed} in {shards} shards, {after}")

    check(1, 2, "into a new folder")
    check(2, 3, "over another study")
    check(1, 2, "over that one again")
    table.unlink()
    check(1, 2, "with the table deleted")
    check(1, 2, "into a folder with braces", folder="{a} b")


if __name__ == "__main__":
    run(main)
