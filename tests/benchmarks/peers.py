"""Runs one peer. It imports nothing of bwbb, so that it can live in another environment.

Each line of input is a JSON graph, and each line of output an answer. `seconds` leaves out
starting and importing. SageMath cannot stop early, so at the limit its process ends in silence.
"""

import json
import signal
import sys
import time


def sage():
    from sage.all__sagemath_graphs import Graph
    from sage.graphs.graph_decompositions.bandwidth import bandwidth

    def solve(vertices, edges, hint, limit):
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_REAL, limit)
        width, order = bandwidth(Graph([range(vertices), edges], format="vertices_and_edges"))
        signal.setitimer(signal.ITIMER_REAL, 0)
        return int(width), [int(vertex) for vertex in order]

    return solve


def cpsat():
    from ortools.sat.python import cp_model

    def solve(vertices, edges, hint, limit):
        model = cp_model.CpModel()
        position = [model.new_int_var(0, vertices - 1, "") for _ in range(vertices)]
        place = {vertex: index for index, vertex in enumerate(hint)}
        given = max(abs(place[tail] - place[head]) for tail, head in edges)
        width = model.new_int_var(0, given, "")
        model.add_all_different(position)
        for tail, head in edges:
            model.add(position[tail] - position[head] <= width)
            model.add(position[head] - position[tail] <= width)
        for vertex, index in place.items():
            model.add_hint(position[vertex], index)
        model.minimize(width)
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds, solver.parameters.num_workers = limit, 2
        if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return 0, hint
        order = sorted(range(vertices), key=lambda vertex: solver.value(position[vertex]))
        return round(solver.best_objective_bound), order

    return solve


if __name__ == "__main__":
    solve = {"sage": sage, "cpsat": cpsat}[sys.argv[1]]()
    for line in sys.stdin:
        start = time.monotonic()
        lower, order = solve(**json.loads(line))
        answer = {"lower": lower, "order": order, "seconds": time.monotonic() - start}
        print(json.dumps(answer), flush=True)
