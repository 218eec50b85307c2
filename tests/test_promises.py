"""What scripts rely on. A release may add to these lists, and must take nothing from them."""

import dataclasses
import inspect
import json
import re

import pytest
import typer

import bwbb
from bwbb.api.boundary import with_keywords
from bwbb.api.graphs import Reading
from bwbb.cli.app import build, run
from bwbb.methods import METHODS
from bwbb.options import Options
from tests.reference import ROOT

LIMITS = "time_limit=None, work_limit=None, threads=1, seed=0, memory_limit=None"
SEARCH = (
    f"{LIMITS}, cache=None, sdp_solver='auto', prune=('sdp', 'clauses'), scheduler=None, "
    "certificate=None, check=True, mesh=None, node_map=None"
)
MODEL = "r=1, *, model='facial', signs='all', triangles=False, distances=False, iterations=2000"
SDP = f"{LIMITS}, cache=None, sdp_solver='auto'"
REST = "progress=None, interrupt='return', verbose=False, parameter=None, **reading"
PROOF = f"certificate=None, check=True, {REST}"
FUNCTIONS = {
    "solve": f"graph, *, {SEARCH}, gap=None, separate=False, {REST}",
    "decide": f"graph, candidate, *, {SEARCH}, {REST}",
    "reorder": f"graph, *, method='anneal', objective='bandwidth', separate=False, {LIMITS}, "
    f"gap=None, mesh=None, node_map=None, {REST}",
    "relax": f"graph, sizes, {MODEL}, accuracy=0.005, {SDP}, export=None, {PROOF}",
    "bound": f"graph, blocks, {MODEL}, {SDP}, {PROOF}",
    "verify": "graph, certificate, *, memory_limit=None, threads=1, separate=False, "
    "progress=None, **reading",
    "info": "graph, **reading",
    "read": "graph, *, format=None, drop_zeros=False, encoding=None, header=None, delimiter=None, "
    "member=None, columns=None, threshold=None, constraints=False",
    "band": "matrix, order, column_order=None",
    "bandwidth": "graph, order=None, **reading",
    "generate": "family, *arguments, shuffle=None",
}

RESULT = (
    "vertices edges given_bandwidth lower upper status order lower_reason upper_reason seconds "
    "stats outside_band notes gap profile given_profile check_seconds"
)
SEPARATE = "row_order column_order below above"
STATS = (
    "nodes pruned_by_sdp pruned_by_clauses relaxations_solved relaxations_reused resumed_nodes "
    "work methods"
)
RELAXED = (
    "sizes r lower upper bandwidth_lower bandwidth_upper solver cached seconds status iterations "
    "blocks"
)
BOUND = "lower sizes r minpart_lower solver status relaxations_solved relaxations_reused seconds"
INFO = "format vertices edges components largest_degree given_bandwidth digest notes"
TYPES = {
    "Result": f"{RESULT} history labels optimal position {SEPARATE} ordered_labels to_dict plot",
    "Stats": STATS,
    "Decision": "answer candidate order result",
    "RelaxResult": RELAXED,
    "BoundResult": BOUND,
    "Verdict": "valid lower upper reason",
    "Info": INFO,
    "Input": "name format graph labels notes",
    "Progress": "seconds lower upper candidate activity news resumed nodes seconds_left",
}

READER = "--format --drop-zeros --encoding --header --no-header --delimiter --member"
READER += " --columns --threshold --constraints"
RUN = f"{READER} --json --quiet -q --time-limit --work-limit --threads --seed --memory-limit"
RUN += " --verbose -v --parameter"
OUTPUTS = "--order --matrix --mesh --node-map --plot"
CACHED = f"{RUN} --cache --no-cache --sdp-solver --certificate --check --no-check"
RELAXING = f"{CACHED} --r --model --signs --triangles --distances --iterations"
OPTIONS = {
    "solve": f"{CACHED} {OUTPUTS} --prune --scheduler --csv --stats --gap --separate",
    "decide": f"{CACHED} {OUTPUTS} --prune --scheduler --stats",
    "reorder": f"{RUN} {OUTPUTS} --method --csv --stats --gap --separate --objective",
    "relax": f"{RELAXING} --sizes --accuracy --export --plot",
    "bound": f"{RELAXING} --blocks",
    "verify": f"{READER} --json --quiet -q --export --memory-limit --threads --separate",
    "info": f"{READER} --json",
    "generate": "--output -o --shuffle --json",
    "cache list": "--cache --json",
    "cache show": f"{READER} --cache --json",
    "cache prune": f"{READER} --cache --json --size",
    "cache path": "--cache --json",
}

STORED = "digest name vertices edges lower upper bytes used relaxations steps efforts"
KEYS = {
    "generate cycle 6 -o g.mtx": "file vertices edges",
    "solve g.mtx --certificate c": f"file {RESULT}",
    "solve g.mtx --separate": f"file {RESULT} {SEPARATE}",
    "reorder g.mtx": f"file {RESULT}",
    "decide g.mtx 1": f"file {RESULT} answer candidate",
    "relax g.mtx --sizes 2,1,3": f"file notes {RELAXED}",
    "bound g.mtx --blocks 3": f"file notes {BOUND}",
    "verify g.mtx c": "valid lower upper reason exported",
    "info g.mtx": INFO,
    "cache list": "path graphs",
    "cache show g.mtx": f"{STORED} reason relaxation_list trees",
    "cache prune": "path bytes_before bytes_after",
    "cache path": "path",
}


def commands():
    found = dict(typer.main.get_command(build()).commands)
    actions = found.pop("cache").commands
    return found | {f"cache {name}": action for name, action in actions.items()}


def test_the_public_names():
    assert set(bwbb.__all__) == {*FUNCTIONS, *TYPES, "InputError"}
    assert issubclass(bwbb.InputError, ValueError)
    assert not hasattr(bwbb, "missing")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_arguments_of_a_function(name):
    parameters = inspect.signature(getattr(bwbb, name)).parameters.values()
    bare = inspect.Signature([each.replace(annotation=each.empty) for each in parameters])
    assert str(bare) == f"({FUNCTIONS[name]})"


@pytest.mark.parametrize("name", TYPES)
def test_the_attributes_of_a_type(name):
    kind = getattr(bwbb, name)
    attributes = {*dir(kind), *(field.name for field in dataclasses.fields(kind))}
    assert set(TYPES[name].split()) <= attributes


def test_the_commands_and_their_options():
    found = {
        name: {
            spelling
            for parameter in command.params
            for spelling in parameter.opts + parameter.secondary_opts
            if spelling.startswith("-")
        }
        for name, command in commands().items()
    }
    assert found == {name: set(options.split()) for name, options in OPTIONS.items()}


@pytest.mark.parametrize("name", sorted(FUNCTIONS.keys() & OPTIONS.keys()))
def test_a_keyword_has_the_default_of_its_option(name):
    keywords = inspect.signature(getattr(bwbb, name)).parameters
    for option in commands()[name].params:
        if (
            option.name in keywords.keys() - {"threads", "prune", "arguments"}
            and not option.required
        ):
            assert option.default == keywords[option.name].default, option.name


def test_the_json_keys(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for line, keys in KEYS.items():
        assert run([*line.split(), "--json"]) == 0
        found = json.loads(capsys.readouterr().out)
        assert set(found) == set(keys.split()), line
        assert "stats" not in found or set(found["stats"]) == set(STATS.split())
        for method in found.get("stats", {}).get("methods", {}).values():
            assert set(method) == {"work", "nodes", "raised_lower", "lowered_upper"}


def test_the_stored_names_of_the_strategies():
    names = {str(each) for method in METHODS for each in method.strategies(Options())}
    details = {"annealing": [0], "descent": [-1, 0, 1], "clauses": [1, 2, 3, 4, 6, 10, 2**20]}
    details |= {"sdp": [0, 1, 2], "landmarks": [0]}
    pinned = {f"{method}/{detail}/0" for method in details for detail in details[method]}
    assert names == pinned | {"clauses/1/1", "sdp/1/1"}


def test_the_manual_names_every_option_and_key():
    words = set(re.findall(r"[\w-]+", (ROOT / "docs/commands.md").read_text(encoding="utf-8")))
    assert set(" ".join([*OPTIONS.values(), *KEYS.values(), STATS]).split()) <= words


def test_an_error_in_python_can_name_every_option_as_its_keyword():
    for name in sorted(FUNCTIONS.keys() & OPTIONS.keys()):
        keywords = (
            inspect.signature(getattr(bwbb, name)).parameters.keys() | Reading.__optional_keys__
        )
        for keyword in keywords:
            flag = "--" + keyword.replace("_", "-")
            assert flag not in OPTIONS[name].split() or "--" not in with_keywords(f"say {flag}")
