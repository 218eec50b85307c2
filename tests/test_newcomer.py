"""What a new user of the library or the commands would expect."""

import dataclasses
import json
import math
import pickle
import signal
from pathlib import Path

import networkx as nx
import pytest
from jupyter_client.manager import start_new_kernel

import bwbb
from bwbb.api.boundary import with_keywords
from bwbb.cli.app import run
from bwbb.formats import write_graph
from tests.search.support import HARD

TORUS = bwbb.generate("torus", 5, shuffle=1)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_graph("torus.mtx", TORUS.graph)

    def call(line):
        status = run(line.split())
        return status, *capsys.readouterr()

    return call


def test_ordered_labels_are_networkxs_nodelist():
    network = nx.Graph([(3, 0), (0, 4), (4, 1), (1, 5), (5, 2)])
    result = bwbb.solve(network)
    assert bwbb.bandwidth(nx.to_scipy_sparse_array(network, nodelist=result.ordered_labels)) == 1
    assert bwbb.bandwidth(network, result.order) == 1
    assert bwbb.bandwidth(TORUS) == bwbb.info(TORUS).given_bandwidth
    with pytest.raises(bwbb.InputError, match="each vertex once"):
        bwbb.bandwidth(network, [0, 1])


def test_a_result_is_short_and_gives_the_commands_json(cli):
    result = bwbb.reorder("torus.mtx", method="rcm")
    assert repr(result) == "Result(lower=2, upper=10, status='heuristic', vertices=25)"
    printed = json.loads(cli("reorder torus.mtx --method rcm --json")[1])
    assert result.to_dict() | {"seconds": 0} == printed | {"seconds": 0}
    assert "_draw" not in dataclasses.asdict(result)
    assert len(pickle.loads(pickle.dumps(result)).plot().axes) == 2


def test_a_name_stays_text_in_a_notebooks_table():
    html = bwbb.solve(dataclasses.replace(TORUS, name="<script>"))._repr_html_()
    assert "&lt;script&gt;" in html and "<script>" not in html


def test_a_real_kernel_shows_progress_a_table_and_a_picture_and_one_press_stops_a_loop():
    manager, client = start_new_kernel()
    messages = []

    def interrupting(message):
        messages.append(message)
        if sum(each["msg_type"] == "update_display_data" for each in messages) == 4:
            messages.append({"msg_type": "update_display_data"})
            manager.interrupt_kernel()

    def shown(code, hook=messages.append):
        messages.clear()
        reply = client.execute_interactive(code, output_hook=hook, timeout=120)["content"]
        return reply, [
            each["content"]["data"] for each in messages if "data" in each.get("content", {})
        ]

    try:
        _, outputs = shown(
            "import bwbb; r = bwbb.solve(bwbb.generate('torus', 4), progress=True); r"
        )
        assert "bandwidth 7" in outputs[-2]["text/plain"]
        assert outputs[-1]["text/html"].startswith("<table")
        assert "image/png" in shown("r.plot()")[1][-1]
        call = "bwbb.solve(bwbb.generate('hypercube', 7), progress=True, interrupt='raise')"
        assert shown(f"for _ in range(3): {call}", interrupting)[0]["ename"] == "KeyboardInterrupt"
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def test_an_interrupt_can_be_raised_with_the_saved_result(tmp_path):
    def press(progress):
        if progress.candidate:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt) as raised:
        bwbb.solve(HARD, progress=press, interrupt="raise", cache=tmp_path / "cache")
    result = raised.value.result
    assert result.status == "interrupted"
    assert bwbb.solve(HARD, work_limit=0, cache=tmp_path / "cache").upper == result.upper
    assert bwbb.solve(TORUS, interrupt="raise").optimal


@pytest.mark.parametrize(
    "keywords",
    [
        {"progress": True},
        {"progress": False},
        {"seed": None},
        {"work_limit": 1e4},
        {"work_limit": math.inf},
        {"time_limit": math.inf},
        {"time_limit": "5m"},
    ],
)
def test_ordinary_values_are_taken(keywords, capsys):
    assert bwbb.solve(TORUS, **keywords).upper == 9
    assert ("bandwidth" in capsys.readouterr().err) == (keywords.get("progress") is True)


def test_a_list_of_edges_is_a_graph():
    assert bwbb.solve([("a", "c"), ("b", "d"), ("c", "b")]).ordered_labels in (
        list("acbd"),
        list("dbca"),
    )
    assert bwbb.read([(2, 0), (1, 2)]).labels == (0, 1, 2)
    assert bwbb.solve(nx.petersen_graph().edges).upper == 5
    for matrix in [[0, 1], [1, 0]], [[0, 1, 0], [1, 0, 1], [0, 1, 0]]:
        with pytest.raises(bwbb.InputError, match="NumPy"):
            bwbb.solve(matrix)


def test_an_error_names_the_keyword_in_python_and_the_flag_in_a_command(cli):
    with pytest.raises(bwbb.InputError, match=r"^`time_limit` must be"):
        bwbb.solve(TORUS, time_limit=-1)
    assert "--time-limit must be" in cli("solve torus.mtx --time-limit -1")[2]
    assert with_keywords("a--format --seed.csv: say --format table or --no-header") == (
        'a--format --seed.csv: say format="table" or header=False'
    )


@pytest.mark.parametrize("distances", [False, True])
def test_solve_starts_from_what_bound_and_relax_have_proved(distances, tmp_path):
    graph, proof = bwbb.generate("regular", 40, 12, 1), tmp_path / "proof"
    options = {"cache": tmp_path / "bound", "distances": distances}
    found = bwbb.bound(graph, 3, **options)
    relaxed = bwbb.relax(
        graph, found.sizes, accuracy=0.02, **options | {"cache": tmp_path / "relax"}
    )
    assert relaxed.bandwidth_lower == found.lower > bwbb.solve(graph, work_limit=0).lower
    for cache in "bound", "relax":
        result = bwbb.solve(graph, work_limit=0, cache=tmp_path / cache, certificate=proof)
        assert result.lower == found.lower == bwbb.verify(graph, proof).lower


def test_a_second_run_on_a_folder_leaves_out_the_first_ones_outputs(cli):
    line = "solve . --json --order {name}.txt --matrix {name}-banded.mtx --csv table.csv"
    for _ in range(2):
        status, out, _ = cli(line)
        assert (status, [json.loads(row)["file"] for row in out.splitlines()]) == (
            0,
            ["./torus.mtx"],
        )
    Path("torus-banded.mtx").unlink()
    assert len(cli("solve . --json")[1].splitlines()) == 1


def test_the_help_has_groups(cli):
    text = cli("solve --help")[1]
    places = [text.index(words) for words in ("Limits:", "--time-limit", "Outputs:", "--order")]
    assert places == sorted(places)


@pytest.mark.parametrize(("text", "status"), [("90", 0), ("5m", 0), ("1.5h", 0), ("5 miles", 2)])
def test_a_time_limit_may_have_a_unit(text, status, cli):
    from bwbb.api.arguments import options

    assert run(["solve", "torus.mtx", "--time-limit", text]) == status
    assert status or options(text).time_limit == {"90": 90, "5m": 300, "1.5h": 5400}[text]


def test_a_direct_method_claims_no_gap_and_a_profile_no_proof(cli):
    assert "gap" not in (out := cli("reorder torus.mtx --method rcm")[1])
    assert "bandwidth at most 10" in out
    assert "nothing is proved" in cli("reorder torus.mtx --objective profile")[1]


def test_a_graph_that_an_output_would_overwrite_is_not_taken_for_an_earlier_output(cli):
    Path("torus.txt").write_text("a b\nb c\n")
    assert cli("solve . --order {name}.txt")[0] == 2
    assert Path("torus.txt").read_text() == "a b\nb c\n"
