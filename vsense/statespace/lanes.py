"""The processor's vector instructions, for compiled code that works on short rows of a matrix.

A loop that the compiler vectorises by itself spends most of its time starting and ending if it has only some tens of
entries. A value of `Lanes` holds a fixed number of entries in registers, and needs no loop. LLVM splits it to suit any
processor. Matrices must be contiguous by rows, and nothing here checks an index.
"""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

TILE = 8
"""The floats in one vector, and the side of a tile that is transposed at once."""

_INDEX = ir.IntType(32)
_VECTOR = ir.VectorType(ir.DoubleType(), TILE)


class Lanes(types.Type):
    """numba's type of some vectors side by side."""

    def __init__(self, vectors: int) -> None:
        self.vectors = vectors
        super().__init__(f"Lanes({vectors})")


@register_model(Lanes)
class _InRegisters(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, ir.ArrayType(_VECTOR, lanes.vectors))  # type: ignore[no-untyped-call]


def _instruction(definition: Callable[..., Any]) -> Callable[..., Any]:
    """An intrinsic. Its definition gets numba's typing context and then the types; its callers pass only values."""
    return cast(Callable[..., Any], intrinsic(prefer_literal=True)(definition))


def _apart(builder: Any, lanes: Any) -> list[Any]:
    return [builder.extract_value(lanes, i) for i in range(lanes.type.count)]


def _together(builder: Any, vectors: list[Any]) -> Any:
    lanes = ir.Constant(ir.ArrayType(_VECTOR, len(vectors)), None)
    for i, vector in enumerate(vectors):
        lanes = builder.insert_value(lanes, vector, i)
    return lanes


def _shuffled(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    """The entries of two joined vectors, in this order."""
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_INDEX, len(order)), order))


def _added_product(builder: Any, total: Any, left: Any, right: Any) -> Any:
    """`total + left * right` for single vectors, in one instruction where the processor has it."""
    return builder.fadd(total, builder.fmul(left, right, flags=["contract"]), flags=["contract"])


def _pointers(context: Any, builder: Any, kind: Any, place: Any, count: int) -> list[Any]:
    """To `count` vectors that follow each other from the place (matrix, row, column) on."""
    matrix, row, column = place
    array = context.make_array(kind)(context, builder, matrix)
    offset = builder.add(builder.mul(row, builder.extract_value(array.shape, 1)), column)
    entries = [builder.gep(array.data, [builder.add(offset, offset.type(i * TILE))]) for i in range(count)]
    return [builder.bitcast(entry, _VECTOR.as_pointer()) for entry in entries]


@_instruction
def zeros(typing: Any, count: Any) -> Any:
    """So many lanes of zeros. The count must be a constant, and a multiple of `TILE`."""
    lanes = Lanes(count.literal_value // TILE)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return ir.Constant(context.get_value_type(lanes), None)

    return lanes(count), generate


@_instruction
def load(typing: Any, like: Any, matrix: Any, row: Any, column: Any) -> Any:
    """`matrix[row, column:]`, for as many lanes as `like` has."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointers = _pointers(context, builder, matrix, arguments[1:], like.vectors)
        return _together(builder, [builder.load(pointer, align=8) for pointer in pointers])

    return like(like, matrix, types.intp, types.intp), generate


@_instruction
def store(typing: Any, lanes: Any, matrix: Any, row: Any, column: Any) -> Any:
    """Write the lanes to `matrix[row, column:]`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointers = _pointers(context, builder, matrix, arguments[1:], lanes.vectors)
        for vector, pointer in zip(_apart(builder, arguments[0]), pointers, strict=True):
            builder.store(vector, pointer, align=8)

    return types.void(lanes, matrix, types.intp, types.intp), generate


@_instruction
def repeated(typing: Any, like: Any, value: Any) -> Any:
    """The value in as many lanes as `like` has."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(ir.Constant(_VECTOR, None), arguments[1], _INDEX(0))
        return _together(builder, [_shuffled(builder, first, first, [0] * TILE)] * like.vectors)

    return like(like, types.float64), generate


@_instruction
def add_product(typing: Any, total: Any, left: Any, right: Any) -> Any:
    """`total + left * right`, lane by lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums = []
        for before, first, second in zip(*[_apart(builder, lanes) for lanes in arguments], strict=True):
            sums.append(_added_product(builder, before, first, second))
        return _together(builder, sums)

    return total(total, total, total), generate


@_instruction
def dot(typing: Any, left: Any, right: Any) -> Any:
    """The sum of `left * right` over all lanes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (first, second), *others = zip(*[_apart(builder, lanes) for lanes in arguments], strict=True)
        vector = builder.fmul(first, second)
        for first, second in others:
            vector = _added_product(builder, vector, first, second)
        while half := vector.type.count // 2:
            low = _shuffled(builder, vector, vector, list(range(half)))
            high = _shuffled(builder, vector, vector, list(range(half, 2 * half)))
            vector = builder.fadd(low, high)
        return builder.extract_element(vector, _INDEX(0))

    return types.float64(left, left), generate


@_instruction
def transpose_tile(typing: Any, matrix: Any, row: Any, column: Any, out: Any) -> Any:
    """Write the transpose of the tile that begins at `matrix[row, column]` to that at `out[column, row]`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        source, top, left, target = arguments

        def line(kind: Any, array: Any, first: Any, step: int, start: Any) -> Any:
            return _pointers(context, builder, kind, (array, builder.add(first, first.type(step)), start), 1)[0]

        half = TILE // 2
        zipped = [lane + second for lane in range(TILE) for second in (0, TILE)]
        lines = [builder.load(line(matrix, source, top, i, left), align=8) for i in range(TILE)]
        for _ in range(TILE.bit_length() - 1):  # Zipping the upper lines with the lower ones so often transposes them.
            pairs = zip(lines[:half], lines[half:], strict=True)
            lines = [_shuffled(builder, *pair, order) for pair in pairs for order in (zipped[:TILE], zipped[TILE:])]
        for i, vector in enumerate(lines):
            builder.store(vector, line(out, target, left, i, top), align=8)

    return types.void(matrix, types.intp, types.intp, out), generate
