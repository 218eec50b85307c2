"""Prints what pyNastran reads in each file, as JSON, with every point known by its coordinates.

pyNastran needs an older NumPy than bwbb does, so this runs in an environment of its own.
"""

import json
import sys

from pyNastran.bdf.bdf import read_bdf


def described(path):
    model = read_bdf(path, xref=False, debug=None)

    def places(numbers):
        return [model.nodes[number].xyz.tolist() if number else None for number in numbers]

    def cards(groups):
        return [card for group in groups.values() for card in group]

    selected = []
    if (
        model.case_control_deck
        and (case := model.case_control_deck.subcases[0]).has_parameter("SET 7")[0]
    ):
        selected = sorted(places(case.get_parameter("SET 7")[0]))
    return {
        "grids": sorted([node.xyz.tolist(), node.ps] for node in model.nodes.values()),
        "elements": [
            [number, card.type, places(card.node_ids), places([getattr(card, "g0", None)])]
            for number, card in model.elements.items()
        ],
        "rigid": [
            [card.type, places(card.independent_nodes), places(card.dependent_nodes)]
            for card in model.rigid_elements.values()
        ],
        "supports": [sorted(places(card.node_ids)) for card in cards(model.spcs)]
        + [places(card.node_ids) for card in cards(model.mpcs)],
        "loads": [[places([card.node_id]), card.mag] for card in cards(model.loads)],
        "others": sorted(map(str, [*model.properties.values(), *model.materials.values()])),
        "selected": selected,
    }


print(json.dumps([described(path) for path in sys.argv[1:]]))
