"""`plain_sum` of clipped_sum.py, in LLVM's own terms: on a whole chunk of numbers at once.

Numba would keep these sums in memory, which takes three times as long as keeping them in registers. LLVM fits the
loop to any processor, and every one gives the same bits.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

WIDTH = 16

# Kernels call the function without its first argument.
intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = extending.intrinsic


@intrinsic
def vector_sum(typing: Any, table: Any, chunk: Any, rows: Any, shares: Any, first: Any, last: Any, out: Any) -> Any:
    """All arrays are contiguous, and a chunk has WIDTH numbers."""

    def build(context: Any, builder: Any, signature: Any, given: Any) -> None:
        table, rows, shares, out = (
            context.make_array(signature.args[i])(context, builder, given[i]) for i in (0, 2, 3, 6)
        )
        chunk, first, last = (context.cast(builder, given[i], signature.args[i], types.intp) for i in (1, 4, 5))
        vector, one = ir.VectorType(ir.DoubleType(), WIDTH), ir.Constant(chunk.type, 1)
        zeros, all_first = ir.Constant(vector, None), ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None)

        def vector_at(array: Any, row: Any) -> Any:
            return builder.bitcast(builder.gep(array.data, [builder.mul(row, chunk.type(WIDTH))]), vector.as_pointer())

        def term(row: Any, share: Any) -> Any:
            weight = builder.insert_element(zeros, builder.load(builder.gep(shares.data, [share])), ir.IntType(32)(0))
            return builder.fmul(
                builder.shuffle_vector(weight, zeros, all_first), builder.load(vector_at(table, row), align=8)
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
        builder.store(builder.load(total), vector_at(out, chunk), align=8)

    return types.void(table, chunk, rows, shares, first, last, out), build
