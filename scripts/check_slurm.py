#!/usr/bin/env python3
"""Run a study through Snakemake's Slurm executor, on a Slurm of one node that this script starts.

One shard is cancelled, and shards run out of time. The merged table must be that of an unsharded
run. It takes about five minutes, and needs:

    apt-get install slurm-wlm munge
    pip install snakemake snakemake-executor-plugin-slurm

The daemons listen on the loopback address alone, and keep all their files in a temporary folder. No
Slurm that the machine may have is touched.
"""

import contextlib
import getpass
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

from checks import ROOT, barycentre, require, run

SHARDS = 3

# Slurm's shortest limit is a minute, and it looks only every half minute. So a shard gets 110
# trials, which take a second each under Slurm.
STUDY = """
seed = 1
trials = 165
estimators = ["isospectral", "slow"]

[methods.slow]
script = "{folder}/slow.py"

[sweep]
n = [60, 61]
blocks = [2]

[model]
within = 0.5
between = 0.1

[table]
"""

SLOW_METHOD = """
import os, time

def estimate(graphs, blocks, seed):
    time.sleep(1 if "SLURM_JOB_ID" in os.environ else 0)
    return graphs[0]
"""

SLURM_CONF = """
ClusterName=check
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={controller_port}
SlurmdPort={node_port}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
JobCompType=jobcomp/filetxt
JobCompLoc={folder}/jobs.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SlurmdParameters=config_overrides
NodeName=node NodeHostname={host} NodeAddr=127.0.0.1 CPUs={shards} RealMemory=8000
PartitionName=all Nodes=node Default=YES State=UP
"""


def free_port() -> int:
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return int(listener.getsockname()[1])


def output_of(*words: str) -> str:
    return subprocess.run(words, capture_output=True, text=True).stdout.strip()


def wait_until(is_so: Callable[[], object], what: str, log: Path, seconds: int = 120) -> None:
    """Ends the check with the end of `log` if the condition does not come true in time."""
    deadline = time.monotonic() + seconds
    while not is_so():
        if time.monotonic() > deadline:
            sys.exit(f"FAILED: waited in vain until {what}\n{log.read_text()[-3000:]}")
        time.sleep(0.5)


@contextlib.contextmanager
def running(words: list[str], log: Path) -> Iterator[subprocess.Popen[bytes]]:
    """A program that runs in the folder of `log`, and is ended with the block."""
    with log.open("ab") as file:
        process = subprocess.Popen(words, cwd=log.parent, stdout=file, stderr=file)
    try:
        yield process
    finally:
        process.terminate()
        process.wait()


def point_commands_at(conf: Path) -> None:
    """Makes Slurm's commands use this configuration.

    Inside a job, Snakemake clears SLURM_CONF before it calls srun, which would then look for the
    machine's own Slurm. So a stand-in for srun, first on the PATH, sets it again.
    """
    real_srun = shutil.which("srun") or sys.exit("there is no srun; install slurm-wlm")
    stand_in = conf.parent / "bin" / "srun"
    stand_in.parent.mkdir()
    stand_in.write_text(f'#!/bin/sh\nSLURM_CONF="{conf}" exec "{real_srun}" "$@"\n')
    stand_in.chmod(0o755)
    os.environ["SLURM_CONF"] = str(conf)
    os.environ["PATH"] = os.pathsep.join([str(stand_in.parent), os.environ["PATH"], "/usr/sbin"])


@contextlib.contextmanager
def slurm(folder: Path) -> Iterator[None]:
    """Starts munge and Slurm, for the length of the block."""
    folder.mkdir()
    log, key, conf = folder / "daemons.log", folder / "munge.key", folder / "slurm.conf"
    key.write_bytes(os.urandom(128))
    key.chmod(0o600)
    conf.write_text(
        SLURM_CONF.format(
            folder=folder,
            host=socket.gethostname().split(".")[0],
            user=getpass.getuser(),
            controller_port=free_port(),
            node_port=free_port(),
            shards=SHARDS,
        )
    )
    point_commands_at(conf)
    files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
    # Without --force, munged refuses a socket in a folder that other users cannot enter.
    munged = ["munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files]
    with contextlib.ExitStack() as daemons:
        daemons.enter_context(running(munged, log))
        wait_until((folder / "munge.socket").exists, "munge started", log)
        daemons.enter_context(running(["slurmctld", "-D"], log))
        daemons.enter_context(running(["slurmd", "-D", "-N", "node"], log))
        wait_until(lambda: output_of("sinfo", "-h", "-o", "%t") == "idle", "Slurm started", log)
        daemons.callback(output_of, "scancel", "--partition=all")
        yield


def running_jobs() -> list[str]:
    return output_of("squeue", "-h", "-t", "RUNNING", "-o", "%i").split()


def shards_with_trials(out: Path) -> int:
    journals = out.glob("sharded/shards/*/checkpoint/*.journal")
    return sum(journal.read_text().count('{"trial":[') > 2 for journal in journals)


def main(out: Path) -> None:
    (out / "slow.py").write_text(SLOW_METHOD)
    (out / "study.toml").write_text(STUDY.format(folder=out))
    barycentre(out / "study.toml", "--out", out / "whole")

    program = Path(sys.argv[1]).resolve()
    settings = ["study=study.toml", "out=sharded", f"shards={SHARDS}", "minutes=1"]
    snakemake = ["snakemake", "-s", str(ROOT / "scripts" / "Snakefile"), "--jobs", str(SHARDS)]
    # This Slurm has no accounting database, which the executor would otherwise ask.
    executor = ["--executor", "slurm", "--slurm-no-account", "--slurm-status-command", "squeue"]
    command = [*snakemake, *executor, "--config", *settings, f"barycentre={program}"]
    log = out / "snakemake.log"
    with slurm(out / "slurm"), running(command, log) as workflow:
        wait_until(lambda: shards_with_trials(out) == SHARDS, "every shard had begun", log)
        output_of("scancel", running_jobs()[0])
        wait_until(lambda: workflow.poll() is not None, "the workflow ended", log, seconds=1200)
        if workflow.returncode:
            sys.exit(log.read_text())
        ends = Counter(re.findall(r"JobState=(\w+)", (out / "slurm" / "jobs.log").read_text()))

    print(f"{output_of('sinfo', '--version')}: jobs ended as {dict(ends)}")
    require(ends["CANCELLED"] == 1, "one shard was cancelled")
    require(ends["TIMEOUT"] >= 1, "a shard ran out of time")
    require(ends["COMPLETED"] == SHARDS + 1, "each shard and the merge then finished")
    for name in "trials.parquet", "summary.csv", "table.tex":
        same = (out / "sharded" / name).read_bytes() == (out / "whole" / name).read_bytes()
        require(same, f"{name} is that of an unsharded run")


if __name__ == "__main__":
    run(main)
