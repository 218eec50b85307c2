"""How the checker says no, and how it reads the fields of JSON that it cannot trust."""

from typing import Any, TypeAlias

import numpy as np

from bwbb.graphs.graph import Integers

Record: TypeAlias = dict[str, Any]


class Rejection(Exception):
    """The certificate does not prove what it claims. The message says why, in one line."""


class Oversized(Rejection):
    """The certificate may be right, but is beyond a limit of the format or of the memory."""


def record(value: object, name: str) -> Record:
    if not isinstance(value, dict):
        raise Rejection(f"{name} must be a JSON object")
    return value


def integer(fields: Record, key: str, least: int, most: int) -> int:
    value = fields.get(key)
    if type(value) is not int or not least <= value <= most:
        raise Rejection(f'"{key}" must be an integer from {least} to {most}')
    return value


def integers(fields: Record, key: str, least: int, most: int) -> Integers:
    values = fields.get(key)
    if not isinstance(values, list) or not all(
        type(value) is int and least <= value <= most for value in values
    ):
        raise Rejection(f'"{key}" must be a list of integers from {least} to {most}')
    return np.array(values, dtype=np.int32)


def increasing(fields: Record, key: str, least: int, most: int) -> Integers:
    values = integers(fields, key, least, most)
    if not len(values) or (np.diff(values) <= 0).any():
        raise Rejection(f'"{key}" must be increasing and not empty')
    return values
