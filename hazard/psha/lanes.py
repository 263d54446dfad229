"""The innermost loop of the hazard integral, on 16 numbers at once.

Numba would keep these sums in memory, which takes three times as long as keeping them in registers. So the loop
is written in LLVM's own terms. LLVM fits it to any processor, and every one gives the same bits.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

LANES = 16

# Kernels call these functions without their first argument.
intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = extending.intrinsic


@intrinsic
def bits_of(typing: Any, value: Any) -> Any:
    return types.int64(types.float64), lambda context, builder, _, given: builder.bitcast(given[0], ir.IntType(64))


@intrinsic
def sum_clipped(typing: Any, table: Any, chunk: Any, rows: Any, shares: Any, first: Any, last: Any, out: Any) -> Any:
    """out[chunk] = Σ max(0, shares[i, 0] table[chunk, rows[i]] + shares[i, 1] table[chunk, rows[i] + 1]).

    i runs from `first` to `last`. All arrays are contiguous, and the last axes of `table` and `out` have LANES entries.
    """

    def build(context: Any, builder: Any, signature: Any, given: Any) -> None:
        table, rows, shares, out = (
            context.make_array(signature.args[i])(context, builder, given[i]) for i in (0, 2, 3, 6)
        )
        chunk, first, last = (context.cast(builder, given[i], signature.args[i], types.intp) for i in (1, 4, 5))
        vector, one = ir.VectorType(ir.DoubleType(), LANES), ir.Constant(chunk.type, 1)
        zeros, lane_zero = ir.Constant(vector, None), ir.Constant(ir.VectorType(ir.IntType(32), LANES), None)

        def lanes_at(array: Any, row: Any) -> Any:
            return builder.bitcast(builder.gep(array.data, [builder.mul(row, chunk.type(LANES))]), vector.as_pointer())

        def term(row: Any, share: Any) -> Any:
            weight = builder.insert_element(zeros, builder.load(builder.gep(shares.data, [share])), ir.IntType(32)(0))
            return builder.fmul(
                builder.shuffle_vector(weight, zeros, lane_zero), builder.load(lanes_at(table, row), align=8)
            )

        start = builder.mul(chunk, builder.extract_value(table.shape, 1))
        total = cgutils.alloca_once_value(builder, zeros)
        with cgutils.for_range(builder, last, start=first) as loop:
            row, share = (
                builder.add(start, builder.load(builder.gep(rows.data, [loop.index]))),
                builder.shl(loop.index, one),
            )
            value = builder.fadd(term(row, share), term(builder.add(row, one), builder.add(share, one)))
            clipped = builder.select(builder.fcmp_ordered(">", value, zeros), value, zeros)
            builder.store(builder.fadd(builder.load(total), clipped), total)
        builder.store(builder.load(total), lanes_at(out, chunk), align=8)

    return types.void(table, chunk, rows, shares, first, last, out), build
