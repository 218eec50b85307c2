"""Solves graphs, verifies their certificates, and keeps each best interval in docs/results.csv.

python -m tests.benchmarks.results TIME SET-OR-NAME...

The sets are paper, small, large, nearly and symmetric. A row is replaced only by a narrower
interval, or by the same one in less time.
"""

import csv
import json
import subprocess
import sys
import tempfile
from statistics import mean

import bwbb
from bwbb.formats import write_graph
from tests.benchmarks.runs import Instance, instances
from tests.reference import ROOT
from tests.search.support import command

TABLE = ROOT / "docs" / "results.csv"
COLUMNS = "graph,set,vertices,edges,lower,upper,published_lower,published_upper,command,seconds"
SYMMETRIC = [
    *(f"kneser {sizes}" for sizes in ("7 3", "8 2", "8 3", "9 3")),
    *(f"johnson {sizes}" for sizes in ("8 3", "8 4", "9 3")),
    *(f"hamming 3 {symbols}" for symbols in range(3, 7)),
]


def generated(name):
    family, *arguments = name.split()
    return Instance(name, bwbb.generate(family, *map(int, arguments)).graph)


def solved(instance, group, limit):
    with tempfile.TemporaryDirectory() as folder:
        write_graph(path := f"{folder}/graph.mtx", instance.graph)
        files = "--cache", f"{folder}/cache", "--certificate", f"{folder}/proof", "--no-check"
        line = command("solve", path, "--time-limit", limit, "--json", "--quiet", *files)
        answer = json.loads(subprocess.check_output(line))
        verdict = bwbb.verify(instance.graph, f"{folder}/proof", threads=2)
    interval = answer["lower"], answer["upper"]
    assert (verdict.lower, verdict.upper) == interval, verdict
    assert max(interval[0], instance.lower) <= min(interval[1], instance.upper), instance.name
    line = f"bwbb solve {instance.name}.mtx --time-limit {limit}"
    if group == "symmetric":
        line = f"bwbb generate {instance.name} | bwbb solve - --time-limit {limit}"
    published = (instance.lower, instance.upper) if instance.lower else ("", "")
    sizes = instance.graph.vertices, instance.graph.edges
    values = instance.name, group, *sizes, *interval, *published, line, round(answer["seconds"], 1)
    return dict(zip(COLUMNS.split(","), values, strict=True))


def keep(row):
    def rank(each):
        return int(each["upper"]) - int(each["lower"]), float(each["seconds"])

    lines = TABLE.read_text().splitlines() if TABLE.exists() else []
    rows = {each["graph"]: each for each in csv.DictReader(lines)}
    old = rows.get(row["graph"], row)
    assert max(int(old["lower"]), row["lower"]) <= min(int(old["upper"]), row["upper"])
    rows[row["graph"]] = min(old, row, key=rank)
    with TABLE.open("w", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS.split(","), lineterminator="\n")
        writer.writeheader()
        writer.writerows(
            sorted(rows.values(), key=lambda each: (each["set"], each["graph"].lower()))
        )


def main(limit, *wanted):
    groups = {group: instances(group) for group in ("large", "small", "paper")}
    groups["symmetric"] = list(map(generated, SYMMETRIC))
    known = {each.name: (each, group) for group in groups for each in groups[group]}
    groups["nearly"] = instances("nearly")
    for choice in wanted:
        rows = []
        for name in [each.name for each in groups[choice]] if choice in groups else [choice]:
            rows.append(row := solved(*known[name], limit))
            keep(row)
            print(f"{name}: {row['lower']}..{row['upper']} in {row['seconds']} s", flush=True)
        if len(rows) > 1:
            lower, upper = (mean(row[key] for row in rows) for key in ("lower", "upper"))
            closed = sum(row["lower"] == row["upper"] for row in rows)
            print(
                f"{choice}: [{lower:.2f}, {upper:.2f}], {closed} of {len(rows)} closed", flush=True
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
