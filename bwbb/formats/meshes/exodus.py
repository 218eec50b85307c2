"""What an Exodus file holds besides its mesh, and the node sets that meshlane would merge."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from bwbb.formats.meshes import library
from bwbb.formats.meshes.inventory import Inventory
from bwbb.formats.meshes.mesh import Mesh
from bwbb.formats.source import import_extra

_UNREAD_VARIABLES = {
    "eb_prop1": "the ids and names of the element blocks",
    "ns_prop1": "the ids of the node sets",
    "ss_prop1": "the side sets",
    "elem_num_map": "the element numbers",
    "attrib": "the elements' attributes",
    "dist_fact": "the distribution factors",
    "vals_glo_var": "the global variables",
    "vals_nset_var": "the variables of node sets",
}


def read(path: Path) -> tuple[Mesh, Inventory]:
    mesh, netcdf = library.load("exodus", path), import_extra("netCDF4", "an Exodus file")
    with library.calling("exodus"), netcdf.Dataset(path) as file:
        file.set_auto_mask(False)
        variables = file.variables
        sizes = {name: len(dimension) for name, dimension in file.dimensions.items()}
        unread = [
            words
            for prefix, words in _UNREAD_VARIABLES.items()
            if any(name.startswith(prefix) for name in variables)
        ]
        if sizes.get("time_step", 0) > 1:
            unread.append("the time steps after the first")
        if sizes.get("num_dim", 3) < 3:
            unread.append(f"the dimension {sizes['num_dim']}")
        node_sets = {}
        for index in range(sizes.get("num_node_sets", 0)):
            spelt = b"".join(variables["ns_names"][index]) if "ns_names" in variables else b""
            name = spelt.decode(errors="replace") or f"nodeset_{variables['ns_prop1'][index]}"
            members = variables.get(f"node_ns{index + 1}", np.empty(0))[:]
            node_sets[name] = members.astype(np.int64) - 1
        numbers = tuple(variables.get("node_num_map", np.empty(0))[:].tolist())
    inventory = Inventory(sizes.get("num_nodes"), sizes.get("num_elem"), tuple(unread), numbers)
    return replace(mesh, point_sets=node_sets), inventory
