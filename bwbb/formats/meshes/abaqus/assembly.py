"""The nodes of a deck. Each part numbers its own, and each instance of it has a copy of them."""

from dataclasses import dataclass, field

from bwbb.formats.limits import check_size
from bwbb.formats.meshes.abaqus.deck import Block, Deck, simplified
from bwbb.formats.source import quoted

_GENERATING = ("IMPORT", "NGEN", "NFILL", "NCOPY", "ELGEN", "ELCOPY", "SYMMETRICMODELGENERATION")


@dataclass(eq=False)
class Instance:
    """What lies outside all parts, and so the whole of a flat deck, is an instance without name."""

    name: str
    blocks: list[Block] = field(default_factory=list)
    placement: list[int] = field(default_factory=list)
    """The rows that move and turn it."""
    owner: "Instance | None" = None
    """Equal for the instances that share their nodes' rows, and so must share their numbers."""
    vertices: dict[int, int] = field(default_factory=dict)
    """The vertex of each node number."""


class Assembly:
    def __init__(self, deck: Deck) -> None:
        self.deck = deck
        self.root = Instance("")
        self.instances: list[Instance] = []
        """The root comes last."""
        self._gather_blocks()
        self.is_flat = len(self.instances) == 1
        self._named = {simplified(instance.name): instance for instance in self.instances}
        self.size = 0
        self.listed: list[int] = []
        """The node numbers in the order of the file."""
        for instance in self.instances:
            numbers = dict.fromkeys(self._node_numbers(instance))
            check_size(self.size + len(numbers))
            self.listed += numbers
            ordered = sorted(numbers) if self.is_flat else numbers
            instance.vertices = {number: self.size + at for at, number in enumerate(ordered)}
            self.size += len(numbers)

    def scope_of(self, block: Block, instance: Instance) -> Instance:
        """The instance whose nodes and elements the block's bare numbers name."""
        if "INSTANCE" not in block.parameters:
            return instance
        if (named := self._named.get(block.setting("INSTANCE"))) is None:
            name = quoted(block.parameters["INSTANCE"])
            raise self.deck.error(block.head[0], f"there is no instance {name}")
        return named

    def split(self, cell: bytes, instance: Instance) -> tuple[Instance, int | str]:
        """What a cell such as `7`, `TOP`, `Bolt-1.7` or `Bolt-1.TOP` names: a number, or a set."""
        name = simplified(cell)
        qualifier, _, rest = name.rpartition(".")
        if qualifier and (named := self._named.get(qualifier)):
            instance, name = named, rest
        is_number = name.isascii() and name.removeprefix("+").isdecimal() and len(name) < 19
        return instance, int(name) if is_number else name

    def _gather_blocks(self) -> None:
        parts: dict[str, Instance] = {}
        current = self.root
        for block in self.deck.blocks:
            if block.keyword in _GENERATING:
                cause = "makes nodes or elements that are not in the file; write the deck in full"
                raise self.deck.error(block.head[0], f"{self.deck.name_of(block)} {cause}")
            if block.keyword == "PART":
                current = parts[block.setting("NAME")] = Instance(block.parameters.get("NAME", ""))
                current.owner = current
            elif block.keyword == "INSTANCE":
                if (part := parts.get(block.setting("PART"))) is None:
                    raise self.deck.error(block.head[0], "the instance's part is not in the deck")
                name = block.parameters.get("NAME", "")
                current = Instance(name, list(part.blocks), block.rows, part)
                self.instances.append(current)
            elif block.keyword in ("ENDPART", "ENDINSTANCE"):
                current = self.root
            else:
                if block.keyword == "NODE" and (part := current.owner):
                    self._take_own_nodes(current, part, block)
                current.blocks.append(block)
        self.instances = [*(self.instances or parts.values()), self.root]

    def _take_own_nodes(self, instance: Instance, part: Instance, block: Block) -> None:
        if part is not instance and any(other.keyword == "NODE" for other in part.blocks):
            raise self.deck.error(block.head[0], "both an instance and its part have nodes")
        instance.owner = instance

    def _node_numbers(self, instance: Instance) -> list[int]:
        numbers = []
        for block in instance.blocks:
            for row in block.rows if block.keyword == "NODE" else ():
                cell = self.deck.lines[row].partition(b",")[0].strip()
                if not cell.isdigit() or len(cell) > 18:
                    found = self.deck.text(row)
                    raise self.deck.error(row, f"expected a node's number, found {found}")
                numbers.append(int(cell))
        return numbers
