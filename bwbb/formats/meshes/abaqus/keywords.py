"""Where each keyword names nodes. A keyword that is not listed here stops the renumbering.

The facts are from the manual of CalculiX 2.20, and from the Abaqus Keywords Reference.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

from bwbb.formats.meshes.abaqus.deck import Block, Deck
from bwbb.formats.meshes.abaqus.elements import element_rows, element_type

Fields: TypeAlias = Iterator[tuple[int, Iterable[int]]]
"""Rows, each with the indices of its cells that hold a node or a set of nodes."""

Rule: TypeAlias = Callable[[Deck, Block], Fields]

NODE_PARAMETERS = ("NODE", "REFNODE", "ROTNODE")
_WITHOUT_NODES = """
    HEADING PREPRINT ASSEMBLY ENDASSEMBLY SYSTEM ELSET PHYSICALCONSTANTS AMPLITUDE TIMEPOINTS
    MATERIAL ELASTIC PLASTIC DENSITY EXPANSION CONDUCTIVITY SPECIFICHEAT LATENTHEAT CREEP DAMPING
    CYCLICHARDENING DEFORMATIONPLASTICITY DEPVAR HYPERELASTIC HYPERFOAM VISCOELASTIC USERMATERIAL
    ELECTRICALCONDUCTIVITY MAGNETICPERMEABILITY FLUIDCONSTANTS SPECIFICGASCONSTANT RATEDEPENDENT
    MOHRCOULOMB MOHRCOULOMBHARDENING DRUCKERPRAGER DRUCKERPRAGERHARDENING INELASTICHEATFRACTION
    DAMAGEINITIATION DAMAGEEVOLUTION DAMAGESTABILIZATION CONCRETEDAMAGEDPLASTICITY PERMEABILITY
    CONCRETECOMPRESSIONHARDENING CONCRETETENSIONSTIFFENING CONCRETECOMPRESSIONDAMAGE
    CONCRETETENSIONDAMAGE UNIAXIALTESTDATA BIAXIALTESTDATA PLANARTESTDATA VOLUMETRICTESTDATA
    SOLIDSECTION SHELLSECTION SHELLGENERALSECTION BEAMSECTION BEAMGENERALSECTION MEMBRANE
    MEMBRANESECTION COHESIVESECTION SURFACESECTION USERSECTION SECTIONCONTROLS HOURGLASSSTIFFNESS
    TRANSVERSESHEARSTIFFNESS CONNECTORSECTION CONNECTORBEHAVIOR CONNECTORELASTICITY
    CONNECTORDAMPING CONNECTORMOTION CONNECTORLOAD SPRING DASHPOT GAP MASS ROTARYINERTIA
    NONSTRUCTURALMASS USERELEMENT UELPROPERTY TRANSFORM TRANSFORMF RIGIDBODY COUPLING KINEMATIC
    DISTRIBUTING TIE CYCLICSYMMETRYMODEL SELECTCYCLICSYMMETRYMODES PRE-TENSIONSECTION CONTACT
    CONTACTPAIR CONTACTINCLUSIONS CONTACTEXCLUSIONS CONTACTPROPERTYASSIGNMENT CONTACTCONTROLS
    CONTACTDAMPING CLEARANCE SURFACEINTERACTION SURFACEBEHAVIOR FRICTION GAPCONDUCTANCE
    GAPHEATGENERATION CHANGEFRICTION CHANGEMATERIAL CHANGEPLASTIC CHANGESOLIDSECTION
    CHANGESURFACEBEHAVIOR CHANGECONTACTTYPE MODELCHANGE STEP ENDSTEP CONTROLS BULKVISCOSITY
    FIXEDMASSSCALING VARIABLEMASSSCALING DYNAMIC VISCO BUCKLE FREQUENCY COMPLEXFREQUENCY
    MODALDYNAMIC MODALDAMPING STEADYSTATEDYNAMICS HEATTRANSFER COUPLEDTEMPERATURE-DISPLACEMENT
    UNCOUPLEDTEMPERATURE-DISPLACEMENT GREEN NOANALYSIS SENSITIVITY OBJECTIVE
    SUBSTRUCTUREGENERATE SUBSTRUCTUREMATRIXOUTPUT VIEWFACTOR VALUESATINFINITY RESTART LOADCASE
    ENDLOADCASE DSLOAD DFLUX DSFLUX SFILM SRADIATE BOUNDARYF EQUATIONF MASSFLOW OUTPUT MONITOR
    NODEFILE NODEOUTPUT NODEPRINT ELFILE ELEMENTOUTPUT ELPRINT FACEPRINT SECTIONPRINT CONTACTFILE
    CONTACTOUTPUT CONTACTPRINT ENERGYOUTPUT ENERGYPRINT ENERGYFILE PRINT FILEFORMAT
"""
_NODE_FIRST = """
    NODE BOUNDARY CLOAD CFLUX CFILM CRADIATE CECHARGE CECURRENT NODALTHICKNESS
    DISTRIBUTINGCOUPLING KINEMATICCOUPLING RETAINEDNODALDOFS
"""
_INITIAL_AT_NODES = """
    VELOCITY DISPLACEMENT PRESSURE STATICPRESSURE TOTALPRESSURE MASSFLOW FLUIDVELOCITY TURBULENCE
"""
_FLUID_SECTIONS = re.compile(
    "$|INOUT|ABSOLUTETO|RELATIVETO|BLEEDTAP|BRANCH|CARBONSEAL|CHANNEL|CHARACTERISTIC|GASPIPE"
    "|LABYRINTH|LIQUIDPUMP|MOEHRING|ORIFICE|PIPE|PRESWIRL|RESTRICTOR|VORTEX"
)
_INITIAL_AT_ELEMENTS = "STRESS PLASTICSTRAIN SOLUTION HARDENING"


class NotUnderstood(Exception):
    """The message says in what way a keyword may name nodes."""


def node_fields(deck: Deck, block: Block) -> Fields:
    _check_parameters(block)
    if block.keyword not in _RULES:
        raise NotUnderstood("may name nodes, and bwbb does not know where")
    return _RULES[block.keyword](deck, block)


def equations(deck: Deck, block: Block) -> Iterator[list[tuple[int, int]]]:
    """The row and the cell of each term's node. A row that counts the terms opens an equation."""
    terms: list[tuple[int, int]] = []
    missing = 0
    for row in block.rows:
        cells = deck.filled(row)
        if not missing and cells[0].isdigit() and len(cells) == 1:
            missing = int(cells[0])
            continue
        found = [(row, index) for index in range(0, len(cells), 3)]
        terms, missing = terms + found, missing - len(found)
        if missing < 0:
            raise NotUnderstood("has more terms than it announces")
        if not missing:
            yield terms
            terms = []
    if missing:
        raise NotUnderstood("has fewer terms than it announces")


def multi_point_constraints(deck: Deck, block: Block) -> Iterator[list[tuple[int, int]]]:
    """The row and the cell of each node. A row that starts with a number continues the last."""
    nodes: list[tuple[int, int]] = []
    for row in block.rows:
        cells = deck.filled(row)
        is_continued = cells[0].isdigit() or not cells[0]
        if nodes and not is_continued:
            yield nodes
            nodes = []
        nodes += [(row, index) for index in range(0 if is_continued else 1, len(cells))]
    if nodes:
        yield nodes


def _check_parameters(block: Block) -> None:
    parameters = block.parameters
    if "FILE" in parameters or (block.keyword == "RESTART" and "READ" in parameters):
        raise NotUnderstood("reads results that have the old node numbers")
    if "USER" in parameters and block.keyword in (
        *_NODE_FIRST.split(),
        "TEMPERATURE",
        "FIELD",
        "MPC",
    ):
        raise NotUnderstood("passes node numbers to a user's subroutine")
    if block.keyword in ("CFD", "ELECTROMAGNETICS"):
        raise NotUnderstood("gives results in CalculiX that depend on the node numbers")
    if block.keyword == "CLEARANCE" and "TABULAR" in parameters:
        raise NotUnderstood("may name nodes in its table")
    for name, value in parameters.items():
        if name.endswith("NODE") and name not in NODE_PARAMETERS and value[:1].isdigit():
            raise NotUnderstood(f"may name a node in {name}")


def _none(deck: Deck, block: Block) -> Fields:
    return iter(())


def _first(deck: Deck, block: Block) -> Fields:
    return ((row, [0]) for row in block.rows)


def _all(deck: Deck, block: Block) -> Fields:
    return ((row, range(len(deck.cells(row)))) for row in block.rows)


def _values_at_nodes(deck: Deck, block: Block) -> Fields:
    if any(len(deck.filled(row)) >= 8 for row in block.rows):
        raise NotUnderstood("has values that may go on in rows without a node")
    return _first(deck, block)


def _element(deck: Deck, block: Block) -> Fields:
    for rows, _ in element_rows(deck, block, element_type(deck, block)):
        for row in rows:
            yield row, range(1 if row == rows[0] else 0, deck.lines[row].count(b",") + 1)


def _fluid_section(deck: Deck, block: Block) -> Fields:
    kind = block.setting("TYPE")
    if not _FLUID_SECTIONS.match(kind):
        raise NotUnderstood(f"may name nodes with TYPE={kind}")
    indices = [0, 1] if "FLEXIBLE" in kind else [4, 5] if kind.startswith("MOEHRING") else []
    return ((row, indices) for row in block.rows[:1])


def _terms(groups: Callable[[Deck, Block], Iterator[list[tuple[int, int]]]]) -> Rule:
    def fields(deck: Deck, block: Block) -> Fields:
        if "REMOVE" in block.parameters:
            return _first(deck, block)
        return ((row, [index]) for group in groups(deck, block) for row, index in group)

    return fields


def _third_if_label(pattern: bytes) -> Rule:
    """A load on a face may take its pressure or its temperature from a node."""

    def fields(deck: Deck, block: Block) -> Fields:
        for row in block.rows:
            label = b"".join(deck.filled(row)[1:2]).replace(b" ", b"")
            if "ENVNODE" in block.parameters or re.fullmatch(pattern, label, re.I):
                yield row, [2]

    return fields


def _by_parameter(name: str, rules: dict[str, Rule]) -> Rule:
    """Each key of `rules` lists values of the parameter. A dash stands for its absence."""

    def fields(deck: Deck, block: Block) -> Fields:
        for values, rule in rules.items():
            if (block.setting(name) or "-") in values.split():
                return rule(deck, block)
        raise NotUnderstood(f"may name nodes with {name}={block.setting(name)}")

    return fields


def _in_first_row(indices: Iterable[int], applies: Callable[[Block], bool]) -> Rule:
    return lambda _, block: ((row, indices) for row in block.rows[:1] if applies(block))


_RULES: dict[str, Rule] = {
    **dict.fromkeys(_WITHOUT_NODES.split(), _none),
    **dict.fromkeys(_NODE_FIRST.split(), _first),
    "ELEMENT": _element,
    "NSET": lambda deck, block: (_none if "ELSET" in block.parameters else _all)(deck, block),
    "TEMPERATURE": _values_at_nodes,
    "FIELD": _values_at_nodes,
    "NORMAL": lambda _, block: ((row, [1]) for row in block.rows),
    "EQUATION": _terms(equations),
    "MPC": _terms(multi_point_constraints),
    "DLOAD": _third_if_label(rb"P\dNP.*"),
    "FILM": _third_if_label(rb"F\w+FC.*"),
    "RADIATE": _third_if_label(rb"(?!)"),
    "STATIC": _in_first_row([5], lambda block: "RIKS" in block.parameters),
    "ORIENTATION": _in_first_row([0, 1, 2], lambda block: block.setting("DEFINITION") == "NODES"),
    "FLUIDSECTION": _fluid_section,
    "FLUIDSECTIONS": _fluid_section,
    "SURFACE": _by_parameter(
        "TYPE", {"NODE": _first, "- ELEMENT SEGMENTS CYLINDER REVOLUTION": _none}
    ),
    "SUBMODEL": _by_parameter("TYPE", {"- NODE": _all, "SURFACE": _none}),
    "DESIGNVARIABLES": _by_parameter("TYPE", {"COORDINATE": _all, "ORIENTATION": _none}),
    "DISTRIBUTION": _by_parameter("LOCATION", {"- ELEMENT": _none}),
    "DISTRIBUTIONTABLE": _none,
    "INITIALCONDITIONS": _by_parameter(
        "TYPE",
        {
            "TEMPERATURE FIELD": _values_at_nodes,
            _INITIAL_AT_NODES: _first,
            _INITIAL_AT_ELEMENTS: _none,
        },
    ),
}
