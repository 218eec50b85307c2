"""Renumbers the examples of Debian's calculix-ccx-test, and runs ccx on each before and after.

python -m tests.benchmarks.calculix_examples FOLDER [EXAMPLE ...]

FOLDER takes the runs. A run on an example as given is kept there, and not made again.
"""

import gzip
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from shutil import rmtree

import numpy as np

import bwbb
from bwbb.api.finishing import MeshOutputs
from tests.models.calculix import differences, read_node_map, run_ccx

EXAMPLES = Path("/usr/share/doc/calculix-ccx-test/examples/test")
UNDETERMINED = {
    "beampic": "its iterative solver stops 0.2% short of the solution",
    "truss": "nothing holds the twist of its bars, which moves the nodes that CalculiX adds",
}
"""The examples whose own results are not determined up to rounding."""


def content(name):
    path = EXAMPLES / name
    return path.read_bytes() if path.exists() else gzip.decompress(Path(f"{path}.gz").read_bytes())


def laid_out(folder, name):
    """The example's deck in an empty folder, beside the results that a submodel starts from."""
    rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    (deck := folder / f"{name}.inp").write_bytes(text := content(f"{name}.inp"))
    for path in EXAMPLES.glob("*.frd*"):
        if f"={(needed := path.name.partition('.')[0])}.frd".encode() in text:
            (folder / f"{needed}.frd").write_bytes(content(path.name.removesuffix(".gz")))
    return deck


def judge(folder, name):
    old, new = folder / "old" / name / f"{name}.inp", laid_out(folder / "new" / name, name)
    outputs = MeshOutputs(new, new.with_suffix(".csv"))
    try:
        input = bwbb.read(new)
        order = bwbb.reorder(input, work_limit=100).order
        is_given = np.array_equal(order, np.arange(len(order)))
        outputs.write(input, order[::-1] if is_given else order)
    except bwbb.InputError as error:
        cause = str(error).partition(": ")[2]
        return "no elements" if "has no elements" in cause else "refused", cause
    if not (ending := old.with_suffix(".ending")).exists():
        ending.write_text(str(run_ccx(laid_out(old.parent, name))))
    if ending.read_text() != "True":
        return "written, but ccx does not finish the example as given", ""
    if not run_ccx(new):
        return "DIFFERENT", "ccx does not finish"
    differing, tables = differences(old, new, read_node_map(outputs.node_map))
    if differing and name in UNDETERMINED:
        return "different, as its results are not determined:", UNDETERMINED[name]
    if differing:
        return "DIFFERENT", f"{len(differing)} of {tables} tables, first {differing[0]!r}"
    return "same results" if tables else "written, but ccx gives no results to compare", ""


def main(folder, *names):
    names = names or sorted(path.name.partition(".")[0] for path in EXAMPLES.glob("*.inp*"))
    counts = Counter()
    with ProcessPoolExecutor() as cores:
        verdicts = cores.map(partial(judge, Path(folder)), names)
        for name, (verdict, detail) in zip(names, verdicts, strict=True):
            counts[verdict] += 1
            if verdict != "same results":
                print(f"{name}: {verdict} {detail}", flush=True)
    print(*(f"{count} {verdict}" for verdict, count in counts.most_common()), sep="\n")
    sys.exit(bool(counts["DIFFERENT"]))


if __name__ == "__main__":
    main(*sys.argv[1:])
