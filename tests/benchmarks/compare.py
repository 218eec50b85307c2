"""Runs bwbb beside its peers, checks every answer, and writes a table and a plot.

python -m tests.benchmarks.compare paper small --time-limit 10 --peers --output FOLDER
"""

import argparse
import json
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean, mean

from matplotlib.figure import Figure

import bwbb
from bwbb.system import blas
from tests.benchmarks.runs import instances, run_bwbb, run_library, run_peer, run_rcm
from tests.reference import relabelled

LOADED = "bwbb, loaded"
PEERS = ["SageMath", "CP-SAT"]


def measure(chosen, arguments):
    """For each graph's name, each solver's run."""
    table, limit = {}, arguments.time_limit
    for instance in chosen:
        graph, runs = instance.graph, table.setdefault(instance.name, {})
        options = "--time-limit", limit, "--seed", arguments.seed
        proof = (
            "--certificate",
            (arguments.output / f"{instance.name}.cert").resolve(),
            "--no-check",
        )
        runs["bwbb"], order = run_bwbb("solve", graph, *options, *proof)
        if arguments.before:
            runs["before"], _ = run_bwbb(
                "solve", graph, *options, *proof[:1], "/dev/null", checkout=arguments.before
            )
        if runs["bwbb"].upper < instance.upper < graph.vertices:
            (arguments.output / f"record-{instance.name}.json").write_text(json.dumps(order))
        if arguments.reorder:
            runs["reorder"], _ = run_bwbb("reorder", graph, "--time-limit", arguments.reorder)
        runs["SciPy RCM"] = run_rcm(graph)
        if arguments.peers:
            runs[LOADED] = runs["bwbb"]
            if runs["bwbb"].closed:
                runs[LOADED] = run_library(graph, time_limit=limit, seed=arguments.seed)
            runs["CP-SAT"] = run_peer(arguments.peer_python, "cpsat", graph, limit)
        print(instance.name, runs, flush=True)
    if arguments.peers:
        with ThreadPoolExecutor(2) as cores:  # SageMath uses one core.
            futures = [
                cores.submit(run_peer, arguments.peer_python, "sage", instance.graph, limit)
                for instance in chosen
            ]
        for instance, future in zip(chosen, futures, strict=True):
            table[instance.name]["SageMath"] = future.result()
    return table


def disagreements(chosen, table, folder):
    """Each certificate must hold, and no lower bound, nor the published, may exceed any order."""
    with ThreadPoolExecutor(2) as cores, blas.limited(1):
        verdicts = cores.map(
            lambda each: bwbb.verify(each.graph, folder / f"{each.name}.cert"), chosen
        )
    for instance, verdict in zip(chosen, verdicts, strict=True):
        if verdict.lower != table[instance.name]["bwbb"].lower:
            yield f"BAD CERTIFICATE for {instance.name}: {verdict}"
        intervals = [instance, *table[instance.name].values()]
        if max(each.lower for each in intervals) > min(each.upper for each in intervals):
            yield f"DISAGREEMENT on {instance.name}: {table[instance.name]}"


def summary(name, chosen, table, limit):
    rows = [table[instance.name] for instance in chosen]
    yield f"## {name}: {len(rows)} graphs, {limit:g} s each\n"
    yield "| solver | closed | seconds for those | mean lower | mean upper |\n|---|---|---|---|---|"
    for solver in rows[0]:
        runs = [row[solver] for row in rows]
        closed = [run.seconds for run in runs if run.closed]
        means = mean(run.lower for run in runs), mean(run.upper for run in runs)
        yield f"| {solver} | {len(closed)} | {sum(closed):.1f} | {means[0]:.2f} | {means[1]:.2f} |"
    yield f"\n| graph | published | {' | '.join(rows[0])} |\n|---|---|{'---|' * len(rows[0])}"
    for instance, row in zip(chosen, rows, strict=True):
        cells = [_cell(run, instance.graph.vertices) for run in row.values()]
        published = f"{instance.lower}..{instance.upper}" if instance.lower else ""
        yield f"| {instance.name} | {published} | {' | '.join(cells)} |"
    yield ""


def speed(table, limit, ours):
    """A run that does not close its graph counts as the limit."""
    times = [
        [runs[solver].seconds if runs[solver].closed else limit for solver in [ours, *PEERS]]
        for runs in table.values()
    ]
    hard = [min(peers) / own for own, *peers in times if min(peers) > 1]
    spare = [2 * min(peers) + 1 - own for own, *peers in times if min(peers) <= 1]
    yield f"{ours}:"
    if hard:
        yield f"Better peer over 1 s: {len(hard)} graphs, {geometric_mean(hard):.1f} times faster."
    if spare:
        within = sum(margin >= 0 for margin in spare)
        yield f"Better peer under 1 s: {within} of {len(spare)} within twice its time plus 1 s"
        yield f"(least margin {min(spare):.2f} s)."


def plot(table, limit, path):
    figure = Figure(figsize=(6.4, 3.6), dpi=130, layout="constrained")
    axes = figure.subplots()
    for solver in ["bwbb", LOADED, *PEERS]:
        if runs := [row[solver] for row in table.values() if solver in row]:
            times = sorted(min(run.seconds, limit) for run in runs if run.closed)
            counts = [0, *range(1, len(times) + 1), len(times)]
            axes.step([0, *times, limit], counts, where="post", label=f"{solver}: {len(times)}")
    axes.set(xscale="log", xlim=(0.01, limit), ylim=(0, len(table)))
    axes.set(xlabel="seconds", ylabel=f"graphs proven optimal, of {len(table)}")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left")
    figure.savefig(path)


def _cell(run, vertices):
    if run.closed:
        return f"**{run.upper}** in {run.seconds:.2f} s"
    return "open" if run.upper == vertices else f"{run.lower}..{run.upper}".removeprefix("0..")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "sets", nargs="+", choices=["paper", "small", "large", "nearly", "dense", "families"]
    )
    parser.add_argument("--only", nargs="+", metavar="GRAPH")
    parser.add_argument("--before", type=Path, help="also run this checkout of an earlier release")
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--peers", action="store_true", help="also run SageMath and CP-SAT")
    parser.add_argument("--peer-python", default=sys.executable)
    parser.add_argument("--reorder", type=float, metavar="SECONDS", help="also run bwbb reorder")
    parser.add_argument("--seed", type=int, default=0, help="unless 0, also relabels the graphs")
    parser.add_argument("--output", type=Path, required=True)
    arguments = parser.parse_args()
    arguments.output.mkdir(parents=True, exist_ok=True)
    run_library(bwbb.generate("torus", 6).graph)  # Imports, and compiles if need be.

    sets = {
        name: [each for each in instances(name) if each.name in (arguments.only or [each.name])]
        for name in arguments.sets
    }
    chosen = list({each.name: each for members in sets.values() for each in members}.values())
    if arguments.seed:
        chosen = [replace(each, graph=relabelled(each.graph, arguments.seed)) for each in chosen]
    table, limit = measure(chosen, arguments), arguments.time_limit
    lines = [line for name in sets for line in summary(name, sets[name], table, limit)]
    for ours in ("bwbb", LOADED) if arguments.peers else ():
        lines += speed(table, limit, ours)
    faults = list(disagreements(chosen, table, arguments.output))
    (arguments.output / "table.md").write_text("\n".join([*lines, *faults, ""]))
    plot(table, limit, arguments.output / "closed.png")
    print(*lines, *faults, sep="\n")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
