#!/usr/bin/env python3
"""Write shuffled and rescaled copies of a folder of models, with an expected.csv for them.

Each copy has the verdict and the objective of its original, so a solver that passes on the originals
only by luck of ordering or scaling fails here.

Needs: pip install numpy scipy highspy
"""

import argparse
import csv
import gzip
import sys
import tempfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import highspy
import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

Vector = NDArray[np.float64]
FIELDS = ["file", "status", "objective", "proof"]


@dataclass
class Model:
    """Optimise cost.x + offset over row_lower <= matrix x <= row_upper and lower <= x <= upper."""

    matrix: sp.csc_matrix
    cost: Vector
    lower: Vector
    upper: Vector
    row_lower: Vector
    row_upper: Vector
    offset: float
    maximise: bool


def read_model(path: Path) -> Model:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("small_matrix_value", 1e-12)
    with tempfile.TemporaryDirectory() as scratch:
        plain = Path(scratch) / path.name.removesuffix(".gz")
        plain.write_bytes(gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes())
        if highs.readModel(str(plain)) == highspy.HighsStatus.kError:
            sys.exit(f"reshuffle: cannot read {path}")
    lp = highs.getLp()
    entries = lp.a_matrix_
    matrix = sp.csc_matrix((entries.value_, entries.index_, entries.start_), shape=(lp.num_row_, lp.num_col_))
    vectors = map(np.array, (lp.col_cost_, lp.col_lower_, lp.col_upper_, lp.row_lower_, lp.row_upper_))
    return Model(matrix, *vectors, offset=lp.offset_, maximise=lp.sense_ == highspy.ObjSense.kMaximize)


def disguised(model: Model, decades: float, random: np.random.Generator) -> Model:
    """The model in a random order, each row and column multiplied by a factor within 10**±decades."""
    rows, columns = (random.permutation(count) for count in model.matrix.shape)
    # Powers of two change no digit, so a feasible region without an interior stays feasible.
    row_scale, scale = (2 ** np.round(np.log2(10) * random.uniform(-decades, decades, n)) for n in model.matrix.shape)
    return Model(
        matrix=sp.csc_matrix(sp.diags(row_scale) @ model.matrix[rows][:, columns] @ sp.diags(scale)),
        cost=model.cost[columns] * scale,
        lower=model.lower[columns] / scale,
        upper=model.upper[columns] / scale,
        row_lower=model.row_lower[rows] * row_scale,
        row_upper=model.row_upper[rows] * row_scale,
        offset=model.offset,
        maximise=model.maximise,
    )


def mps_lines(model: Model) -> Iterator[str]:
    """Free MPS with every digit, which the writer of HiGHS would round."""
    rows = list(enumerate(zip(model.row_lower.tolist(), model.row_upper.tolist())))
    rows_with_bounds = [(row, bounds) for row, bounds in rows if np.isfinite(bounds).any()]
    yield from ["NAME reshuffled", "OBJSENSE", "    MAX" if model.maximise else "    MIN", "ROWS", " N cost"]
    for row, (lower, upper) in rows:
        kind = "E" if lower == upper else "G" if lower > -np.inf else "L" if upper < np.inf else "N"
        yield f" {kind} r{row}"
    yield "COLUMNS"
    for column, cost in enumerate(model.cost.tolist()):
        yield f" c{column} cost {cost!r}"
        span = slice(*model.matrix.indptr[column : column + 2])
        for row, value in zip(model.matrix.indices[span].tolist(), model.matrix.data[span].tolist()):
            yield f" c{column} r{row} {value!r}"
    yield from ["RHS", f" rhs cost {-model.offset!r}"]
    yield from (f" rhs r{row} {lower if lower > -np.inf else upper!r}" for row, (lower, upper) in rows_with_bounds)
    yield "RANGES"
    yield from (f" range r{row} {upper - lower!r}" for row, (lower, upper) in rows if 0 < upper - lower < np.inf)
    yield "BOUNDS"
    for column, (lower, upper) in enumerate(zip(model.lower.tolist(), model.upper.tolist())):
        yield f" LO bound c{column} {lower!r}" if lower > -np.inf else f" MI bound c{column}"
        if upper < np.inf:
            yield f" UP bound c{column} {upper!r}"
    yield "ENDATA"


def write_copies(case: dict[str, str], options: argparse.Namespace) -> Iterator[dict[str, str]]:
    """Writes the copies of one model, and yields their lines of expected.csv."""
    model = read_model(options.source / case["file"])
    stem = case["file"].removesuffix(".gz").removesuffix(".mps")
    random = np.random.default_rng([options.seed, zlib.crc32(stem.encode())])
    for copy in range(options.copies):
        name = f"{stem}-{copy}.mps"
        lines = mps_lines(disguised(model, options.decades, random))
        (options.target / name).write_text("\n".join(lines) + "\n")
        yield {field: case.get(field, "") for field in FIELDS} | {"file": name}


def is_plain_mps(case: dict[str, str]) -> bool:
    """Starts and paths name columns by position, and only models with a proof are sure to be read alike."""
    is_mps = case["file"].endswith((".mps", ".mps.gz"))
    return is_mps and case.get("proof") == "yes" and not case.get("start") and not case.get("path")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("source", type=Path, help="a folder of MPS files with an expected.csv")
    parser.add_argument("target", type=Path, help="the folder to write")
    parser.add_argument("--copies", type=int, default=1, help="copies of each model (default 1)")
    parser.add_argument("--decades", type=float, default=1.0, help="scale lines by up to 10**±DECADES (default 1)")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if options.target.resolve() == options.source.resolve():
        parser.error("the target must differ from the source")
    cases = list(csv.DictReader((options.source / "expected.csv").read_text().splitlines()))
    usable = list(filter(is_plain_mps, cases))
    options.target.mkdir(parents=True, exist_ok=True)
    with (options.target / "expected.csv").open("w", newline="") as expected:
        writer = csv.DictWriter(expected, FIELDS, lineterminator="\n")
        writer.writeheader()
        for case in usable:
            writer.writerows(write_copies(case, options))
    print(f"{len(usable) * options.copies} copies written, {len(cases) - len(usable)} cases left out")


if __name__ == "__main__":
    main()
