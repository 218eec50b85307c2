"""The nodes that a deck's equations, multi-point constraints and rigid bodies couple."""

from collections.abc import Callable
from os import fsencode

from bwbb.formats.meshes.abaqus.assembly import Assembly, Instance
from bwbb.formats.meshes.abaqus.deck import Block
from bwbb.formats.meshes.abaqus.keywords import NotUnderstood, equations, multi_point_constraints
from bwbb.formats.meshes.abaqus.sets import Sets
from bwbb.formats.meshes.model import Constraints

_BY_GEOMETRY = (
    *("TIE", "CONTACT", "CONTACTPAIR", "PRE-TENSIONSECTION", "EMBEDDEDELEMENT", "FASTENER"),
    "SHELLTOSOLIDCOUPLING",
)
_COUPLINGS = ("RIGIDBODY", "KINEMATICCOUPLING", "DISTRIBUTINGCOUPLING", "COUPLING")


def find_constraints(assembly: Assembly, sets: Callable[[], Sets]) -> Constraints:
    found = Constraints()
    for instance in assembly.instances:
        for block in instance.blocks:
            try:
                if block.keyword in _BY_GEOMETRY:
                    raise NotUnderstood
                if block.keyword in ("EQUATION", "MPC", *_COUPLINGS):
                    _Reader(assembly, sets(), instance, block).add_to(found)
            except NotUnderstood:
                found.unresolved.append(assembly.deck.name_of(block))
    return found


def terms_of(assembly: Assembly, block: Block) -> list[list[bytes]]:
    """The nodes and sets of each equation or multi-point constraint in a block."""
    if "REMOVE" in block.parameters:
        return []
    groups = equations if block.keyword == "EQUATION" else multi_point_constraints
    deck = assembly.deck
    cells = ([deck.filled(row)[index] for row, index in group] for group in groups(deck, block))
    return [[cell for cell in group if cell.strip(b"0")] for group in cells]


class _Reader:
    def __init__(self, assembly: Assembly, sets: Sets, instance: Instance, block: Block) -> None:
        self._assembly, self._sets, self._instance, self._block = assembly, sets, instance, block

    def add_to(self, found: Constraints) -> None:
        block = self._block
        if block.keyword in ("EQUATION", "MPC"):
            for cells in terms_of(self._assembly, block):
                self._add_equations([sorted(set(self._nodes(cell))) for cell in cells], found)
            return
        followers = self._followers()
        leaders = [node for name in ("REFNODE", "ROTNODE") for node in self._parameter(name)]
        if block.keyword == "DISTRIBUTINGCOUPLING":
            found.add_equation([*followers, *self._element_nodes()])
        elif leaders and not self._distributes():
            for leader in leaders:
                found.add_rigid(leader, followers)
        else:
            found.add_equation([*leaders, *followers])

    def _add_equations(self, terms: list[list[int]], found: Constraints) -> None:
        """Sets stand for as many equations as they have members, matched in order."""
        count = max(map(len, terms), default=0)
        if any(len(nodes) not in (1, count) for nodes in terms):
            raise NotUnderstood
        for index in range(count):
            found.add_equation(nodes[index % len(nodes)] for nodes in terms)

    def _followers(self) -> list[int]:
        block = self._block
        if block.keyword == "RIGIDBODY":
            listed = (self._parameter(name) for name in ("NSET", "PINNSET", "TIENSET"))
            return [node for nodes in listed for node in nodes] + self._element_nodes()
        if block.keyword == "COUPLING":
            block = self._node_surface(block.setting("SURFACE"))
        cells = (self._assembly.deck.filled(row)[0] for row in block.rows)
        return [node for cell in cells for node in self._nodes(cell)]

    def _node_surface(self, name: str) -> Block:
        for block in self._instance.blocks:
            described = block.keyword, block.setting("NAME"), block.setting("TYPE")
            if described == ("SURFACE", name, "NODE"):
                return block
        raise NotUnderstood

    def _distributes(self) -> bool:
        blocks = self._instance.blocks
        following = blocks[blocks.index(self._block) + 1 :][:1]
        return any(block.keyword == "DISTRIBUTING" for block in following)

    def _element_nodes(self) -> list[int]:
        return self._sets.nodes_of_elements(self._parameter("ELSET", "ELSET"))

    def _parameter(self, name: str, keyword: str = "NSET") -> list[int]:
        value = self._block.parameters.get(name)
        return self._nodes(fsencode(value), keyword) if value else []

    def _nodes(self, cell: bytes, keyword: str = "NSET") -> list[int]:
        if (members := self._sets.named(keyword, cell, self._instance)) is None:
            raise NotUnderstood
        return members
