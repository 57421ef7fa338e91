"""Replications on all cores, each saved as it ends, so that a stopped run goes on where it was."""

import json
import multiprocessing
import re
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import Any

from hierweibull.plumbing.files import write_text
from hierweibull.plumbing.machine import allowed_cores
from hierweibull.plumbing.progress import progress_bar

Results = dict[str, list[Any]]
# A study's function of the replication's number, and how many replications it needs.
Study = tuple[Callable[[int], Any], int]


def _plain(name: str) -> str:
    return re.sub(r"\W+", "-", name)


def _run(replicate: Callable[[int], Any], number: int, path: Path) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        write_text(path, json.dumps(replicate(number)))


def run_all(studies: dict[str, Study], folder: Path, workers: int = 0) -> Results:
    paths = {
        name: [folder / _plain(name) / f"{number}.json" for number in range(count)]
        for name, (_, count) in studies.items()
    }
    pool = ProcessPoolExecutor(workers or allowed_cores(), multiprocessing.get_context("spawn"))
    try:
        jobs = []
        for name, (replicate, _) in studies.items():
            (folder / _plain(name)).mkdir(parents=True, exist_ok=True)
            missing = [(i, path) for i, path in enumerate(paths[name]) if not path.exists()]
            jobs += [pool.submit(_run, replicate, *job) for job in missing]
        with progress_bar(bool(jobs)) as stages:
            progress = stages(f"{len(jobs):,} replications to go")
            for done, job in enumerate(as_completed(jobs), 1):
                job.result()
                progress(done / len(jobs))
    finally:
        pool.shutdown(cancel_futures=True)
    return {name: [json.loads(path.read_text()) for path in own] for name, own in paths.items()}
