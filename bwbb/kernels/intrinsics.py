"""The functions of `vectors.py` in LLVM's portable IR, which the compiler puts in their place."""

from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from bwbb.kernels.vectors import LANES, WORDS

_WORD = ir.IntType(64)


def _pointer(builder: Any, array: Any, index: Any, count: int) -> Any:
    entry = builder.gep(array.data, [index])
    return builder.bitcast(entry, ir.VectorType(array.data.type.pointee, count).as_pointer())


def _load(builder: Any, array: Any, index: Any, count: int = WORDS) -> Any:
    return builder.load(_pointer(builder, array, index, count), align=1)


def _call(builder: Any, name: str, result: Any, value: Any) -> Any:
    kind = ir.FunctionType(result, [value.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [value])


def _words(builder: Any, sets: Any) -> Any:
    return cgutils.unpack_tuple(builder, sets.shape)[-1]


@intrinsic
def count_union(_context: Any, ones: Any, _one: Any, others: Any, _other: Any) -> Any:
    def write(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        left = context.make_array(ones)(context, builder, values[0])
        right = context.make_array(others)(context, builder, values[2])
        words = _words(builder, left)
        one, other = builder.mul(values[1], words), builder.mul(values[3], words)

        def count(word: Any) -> Any:
            union = builder.or_(
                _load(builder, left, builder.add(one, word)),
                _load(builder, right, builder.add(other, word)),
            )
            return _call(builder, f"llvm.ctpop.v{WORDS}i64", union.type, union)

        total = cgutils.alloca_once_value(builder, count(_WORD(0)))
        with cgutils.for_range_slice(builder, _WORD(WORDS), words, _WORD(WORDS)) as (word, _):
            builder.store(builder.add(builder.load(total), count(word)), total)
        return _call(builder, f"llvm.vector.reduce.add.v{WORDS}i64", _WORD, builder.load(total))

    return numba.int64(ones, numba.int64, others, numba.int64), write


@intrinsic
def accumulate(_context: Any, sets: Any, _count: Any) -> Any:
    def write(context: Any, builder: Any, _signature: Any, values: Any) -> None:
        array = context.make_array(sets)(context, builder, values[0])
        words = _words(builder, array)
        stop = builder.mul(values[1], words)
        with cgutils.for_range_slice(builder, words, stop, _WORD(WORDS)) as (word, _):
            before = _load(builder, array, builder.sub(word, words))
            union = builder.or_(before, _load(builder, array, word))
            builder.store(union, _pointer(builder, array, word, WORDS), align=1)

    return numba.void(sets, numba.int64), write


@intrinsic
def first_below(_context: Any, numbers: Any, _start: Any, _limit: Any) -> Any:
    def write(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        array = context.make_array(numbers)(context, builder, values[0])
        vector = _load(builder, array, values[1], LANES)
        lane = builder.insert_element(vector, values[2], _WORD(0))
        limits = builder.shuffle_vector(lane, lane, ir.VectorType(ir.IntType(32), LANES)(None))
        below = builder.bitcast(builder.icmp_signed("<", vector, limits), _WORD)
        return builder.cttz(below, ir.IntType(1)(0))

    return numba.int64(numbers, numba.int64, numba.int16), write


@intrinsic
def count_bits(_context: Any, _word: Any) -> Any:
    return numba.int64(numba.uint64), lambda _, builder, __, words: builder.ctpop(words[0])
