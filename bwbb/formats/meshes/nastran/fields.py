"""Which fields of each card name points. A card that is not listed here stops the renumbering.

Fields count from 0 after the card's name. The facts are from MSC Nastran's Quick Reference Guide.
"""

import re
from collections.abc import Iterable, Sequence

from bwbb.formats.meshes.nastran.cards import FIELDS_PER_LINE, Card


def _table(entries: dict[str, Sequence[int]]) -> dict[str, Sequence[int]]:
    return {name: fields for names, fields in entries.items() for name in names.split()}


ELEMENTS = _table(
    {
        "CONM1 CONM2": [1],
        "CONROD": [1, 2],
        "CROD CTUBE CBAR CBEAM CBEND CBUSH CBUSH1D CBUSH2D CGAP CVISC": [2, 3],
        "CELAS3 CELAS4 CDAMP3 CDAMP4 CDAMP5 CMASS3 CMASS4": [2, 3],
        "CELAS1 CELAS2 CDAMP1 CDAMP2 CMASS1 CMASS2": [2, 4],
        "CBEAM3 CTRIA3 CTRIAR CTRAX3 CPLSTN3 CPLSTS3": range(2, 5),
        "CQUAD4 CQUADR CSHEAR CQUADX4 CPLSTN4 CPLSTS4": range(2, 6),
        "CTRIA6 CTRIAX CTRIAX6 CTRAX6 CPLSTN6 CPLSTS6": range(2, 8),
        "CQUAD8 CQUADX8 CPLSTN8 CPLSTS8": range(2, 10),
        "CQUAD CQUADX": range(2, 11),
        "CTETRA": range(2, 12),
        "CPYRAM CPYRA": range(2, 15),
        "CPENTA": range(2, 17),
        "CHEXA": range(2, 22),
    }
)
"""The points that an element joins."""
RIGID = _table({"RBAR RBAR1 RROD RJOINT": [1, 2], "RTRPLT RTRPLT1": [1, 2, 3]})
_OTHER_POINTS = _table(
    {
        "GRID": [0],
        "CBAR CBEND CBUSH CGAP BAROR BEAMOR": [4],  # A whole number there orients the element.
        "CBEAM": [4, 16, 17],
        "CBEAM3": [5, 20, 21, 22],
        "PLOTEL": [1, 2],
        "FORCE MOMENT TIC RFORCE": [1],
        "FORCE1 MOMENT1": [1, 3, 4],
        "FORCE2 MOMENT2": [1, 3, 4, 5, 6],
        "PLOAD": [2, 3, 4, 5],
        "SPC SPCD DAREA DELAY DPHASE": [1, 4],
        "TEMP SLOAD SUPORT1": [1, 3, 5],
        "SUPORT ASET BSET CSET QSET OMIT": [0, 2, 4, 6],
        "CORD1R CORD1C CORD1S": [1, 2, 3, 5, 6, 7],
        "EIGR EIGB": [9],
        "EIGC": [3],
    }
)
LISTS = {"SPOINT": 0, "SPC1": 2, "RBE2": 3} | dict.fromkeys(
    ["ASET1", "BSET1", "CSET1", "QSET1", "OMIT1"], 1
)
"""The first field of a list of points, in which THRU may stand."""
_WITHOUT_POINTS = re.compile(
    r"MAT[ST]?\d+|MATHE|MATHP|CORD2[RCS]|GRDSET|MDLPRM|TABLE[DMS]\d|TABDMP1|FREQ\d?|TSTEP(NL)?"
    r"|P(SHELL|COMPG?|SOLID|LSOLID|LPLANE|PLANE|SHEAR|ROD|TUBE|BARL?|BEAM[L3]?|BCOMP|BEND|GAP)"
    r"|P(BUSH(T|1D|2D)?|ELAST?|DAMP[5T]?|MASS|VISC|LOAD[12])|NSM(ADD|L?1?)|CBARAO|DEFORM"
    r"|LOAD|LSEQ|DLOAD|[RT]LOAD[12]|GRAV|ACCEL|TEMP(D|P1|RB)|SPCADD|MPCADD|EIGRL|NLPARM|NLPCI"
)
_COORDINATE_SYSTEMS_AND_OTHERS = re.compile(r"CORD.*|CSET1?|CREEP|CBARAO|CLOAD|CY\w+|CAERO\d")


def may_be_element(name: str) -> bool:
    """Every card that joins points by a stiffness or a mass starts with C, but for GENEL."""
    is_other = _COORDINATE_SYSTEMS_AND_OTHERS.fullmatch(name)
    return name == "GENEL" or (name.startswith("C") and not is_other)


def point_fields(card: Card) -> Iterable[int] | None:
    """The fields that name a point if they hold a whole number. None for an unknown card."""
    name = card.name
    if name in ELEMENTS or name in RIGID or name in _OTHER_POINTS:
        return [*ELEMENTS.get(name, ()), *RIGID.get(name, ()), *_OTHER_POINTS.get(name, ())]
    if name in LISTS:
        return [*([1] if name == "RBE2" else []), *list_fields(card)]
    if name == "MPC":
        starts = range(0, len(card.fields), FIELDS_PER_LINE)
        return [start + offset for start in starts for offset in (1, 4)]
    if name == "RBE3":
        return _interpolation_fields(card)
    if name == "PLOAD4":
        return [] if card.field(6).upper() == b"THRU" else [6, 7]
    if name == "PARAM":
        parameter = card.field(0).upper()
        if parameter in (b"GRDPNT", b"GRDEQ"):
            return [1]
        return None if re.search(rb"GRI?D|NOD", parameter) and card.field(1).isdigit() else []
    return [] if _WITHOUT_POINTS.fullmatch(name) else None


def list_fields(card: Card) -> range:
    """The list of an RBE2 ends at a real, its thermal expansion."""
    first = LISTS[card.name]
    reals = (index for index in range(first, len(card.fields)) if b"." in card.fields[index])
    return range(first, next(reals, len(card.fields)))


def _interpolation_fields(card: Card) -> list[int] | None:
    """An RBE3 has groups of a weight, components and points, then pairs after UM."""
    found, expected = [2], "weight"
    for index, field in enumerate(card.fields[4:], 4):
        if not field:
            continue
        if field.upper() == b"ALPHA":
            break
        if field.upper() == b"UM":
            expected = "dependent point"
        elif b"." in field:
            expected = "components"
        elif not field.isdigit() or expected == "weight":
            return None
        elif expected.endswith("components"):
            expected = expected.replace("components", "point")
        else:
            found.append(index)
            expected = expected.replace("dependent point", "dependent components")
    return found
