"""What the benchmarks share: the binaries, generated models, and Markdown tables."""

import argparse
import os
import platform
import re
import shutil
import subprocess
import time
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TypeVar

ROOT = Path(__file__).resolve().parent.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))

Run = TypeVar("Run")


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=1, help="for the generated models")
    parser.add_argument("--patience", type=float, default=30, metavar="SECONDS", help="for an undisturbed run")
    parser.add_argument("--alem", type=Path, help="a binary to time (default: build one)")
    parser.add_argument("--alem-mpi", type=Path, help="a binary with the mpi feature (default: build one)")
    parser.add_argument("--work", type=Path, default=TARGET / "benches", help="where models and results are kept")


class Workbench:
    """Builds the binaries and writes the models, when they are first needed."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        options.work.mkdir(parents=True, exist_ok=True)

    @cached_property
    def binary(self) -> Path:
        return self.options.alem or self.build("alem")

    @cached_property
    def mpi_binary(self) -> Path:
        """A build of its own, since loading the MPI libraries would slow every small solve."""
        return self.options.alem_mpi or self.build("alem-mpi", "--features", "mpi")

    def build(self, name: str, *features: str) -> Path:
        subprocess.run(["cargo", "build", "--release", "--locked", *features], cwd=ROOT, check=True)
        return Path(shutil.copy(TARGET / "release" / "alem", self.options.work / name))

    def undisturbed(self, once: Callable[[], Run], is_disturbed: Callable[[Run], bool]) -> Run:
        """Tries again, for as long as patience lasts, while other virtual machines take this one's cores."""
        deadline = time.monotonic() + self.options.patience
        while is_disturbed(run := once()) and time.monotonic() < deadline:
            pass
        return run

    def generate(self, family: str, **sizes: int) -> Path:
        seed = {} if family == "cut-cube" else {"seed": self.options.seed}
        name = "-".join([family, "x".join(map(str, sizes.values())), *(f"seed{value}" for value in seed.values())])
        path = self.options.work / f"{name}.mps"
        flags = [f"--{flag}={value}" for flag, value in (sizes | seed).items()]
        subprocess.run([self.binary, "generate", family, path, "--quiet", *flags], check=True)
        return path


def table(title: str, heading: Sequence[str], lines: Iterable[Sequence[object]]) -> None:
    rule = ["---", *["---:"] * (len(heading) - 1)]
    print(f"\n### {title}\n")
    for cells in (heading, rule, *lines):
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def processor() -> str:
    facts = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", facts.read_text()) if facts.exists() else None
    return f"{named[1] if named else platform.machine()}, {os.cpu_count()} cores"
