"""Solves graphs, verifies their certificates, and keeps each best interval in docs/results.csv.

python -m tests.benchmarks.results TIME SET-OR-NAME...

The sets are paper, small, large, nearly and symmetric. A row is replaced only by a narrower
interval, or by the same one in less time. No decision of a run depends on its time limit, so the
log also tells what a quarter of the time would have given.
"""

import csv
import json
import re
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
        line = command("solve", path, "--time-limit", limit, "--json", "--verbose", *files)
        done = subprocess.run(line, capture_output=True, text=True, check=True)
        answer = json.loads(done.stdout)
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
    row = dict(zip(COLUMNS.split(","), values, strict=True))
    return row, interval_after(float(limit) / 4, done.stderr)


def interval_after(seconds, log):
    lines = re.findall(r"([\d.]+) s +(\d+) <= bandwidth <= (\d+)", log)
    return [(int(lower), int(upper)) for at, lower, upper in lines if float(at) <= seconds][-1]


def summary(intervals):
    lower, upper = map(mean, zip(*intervals, strict=True))
    closed = sum(low == high for low, high in intervals)
    return f"[{lower:.2f}, {upper:.2f}], {closed} of {len(intervals)} closed"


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
        final, early = [], []
        for name in [each.name for each in groups[choice]] if choice in groups else [choice]:
            row, interval = solved(*known[name], limit)
            keep(row)
            final.append((row["lower"], row["upper"]))
            early.append(interval)
            print(f"{name}: {final[-1]} in {row['seconds']} s, and {interval} early", flush=True)
        if len(final) > 1:
            print(f"{choice}: {summary(final)}; in a quarter of the time {summary(early)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
