"""Vectors of float32 as a numba type.

numba vectorises plain loops, but cannot pack the lanes that pass a test, which is the core of building and walking a
tree. These operations are LLVM's portable ones, with a faster instruction chosen where the processor has it.
Arithmetic and comparison operators work lane by lane, and spread a scalar over all lanes.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from halofit_lab.particles.kernel_cache import processor_has

# A vector fills one register: a wider one would spill them. Results depend on this only through rounding.
LANES = 16 if processor_has("avx512f") else 8
MOST_LANES = 16
ROUGH_ROOTS = processor_has("avx") and not processor_has("avx512f")
Vector = Any  # For annotations: the type exists only inside compiled code.
_FLAGS = ("contract", "nnan", "ninf", "nsz")
_FLOAT, _BIT, _INT = ir.FloatType(), ir.IntType(1), ir.IntType(32)


class _VectorType(types.Type):
    def __init__(self, lanes: int) -> None:
        self.lanes = lanes
        super().__init__(name=f"Vector{lanes}")


class _MaskType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Mask")


_WIDE, _QUAD, _MASK = _VectorType(LANES), _VectorType(4), _MaskType()
register_model(_VectorType)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, ir.VectorType(_FLOAT, kind.lanes))
)
register_model(_MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, ir.VectorType(_BIT, LANES)))


class _Emitter:
    """Writes the LLVM instructions of one operation."""

    def __init__(self, context: Any, builder: Any, signature: Any, values: Any) -> None:
        self.context, self.builder, self.types, self.values = context, builder, signature.args, values

    def scalar(self, position: int, kind: Any) -> Any:
        return self.context.cast(self.builder, self.values[position], self.types[position], kind)

    def vector(self, position: int) -> Any:
        if isinstance(self.types[position], _VectorType):
            return self.values[position]
        lanes = next((kind.lanes for kind in self.types if isinstance(kind, _VectorType)), LANES)
        return self.spread(self.scalar(position, types.float32), lanes)

    def spread(self, value: Any, lanes: int) -> Any:
        first = self.builder.insert_element(ir.VectorType(value.type, lanes)(ir.Undefined), value, _INT(0))
        return self.shuffle(first, first, [0] * lanes)

    def shuffle(self, first: Any, second: Any, lanes: Any) -> Any:
        return self.builder.shuffle_vector(first, second, ir.VectorType(_INT, len(lanes))(list(lanes)))

    def call(self, name: str, result: Any, *arguments: Any, fastmath: tuple[str, ...] = ()) -> Any:
        kind = ir.FunctionType(result, [argument.type for argument in arguments])
        function = cgutils.get_or_insert_function(self.builder.module, kind, name)
        return self.builder.call(function, arguments, fastmath=fastmath)

    def address(self, position: int = 0) -> Any:
        """Of the element named by an array argument and the index, or tuple of indices, that follows it."""
        kind, index_kind, index = self.types[position], self.types[position + 1], self.values[position + 1]
        is_tuple = isinstance(index_kind, types.BaseTuple)
        parts = (
            zip(cgutils.unpack_tuple(self.builder, index), index_kind, strict=True)
            if is_tuple
            else [(index, index_kind)]
        )
        indices = [self.context.cast(self.builder, value, part, types.intp) for value, part in parts]
        array = self.context.make_array(kind)(self.context, self.builder, self.values[position])
        pointer = cgutils.get_item_pointer(self.context, self.builder, kind, array, indices)
        return self.builder.bitcast(pointer, _FLOAT.as_pointer())

    def load(self, address: Any, lanes: int) -> Any:
        return self.builder.load(self.builder.bitcast(address, ir.VectorType(_FLOAT, lanes).as_pointer()), align=4)

    def store(self, address: Any, value: Any) -> None:
        self.builder.store(value, self.builder.bitcast(address, value.type.as_pointer()), align=4)

    def bits(self, mask: Any) -> Any:
        return self.builder.zext(self.builder.bitcast(mask, ir.IntType(mask.type.count)), _INT)


def _operation(arity: int, result: Any = None) -> Callable[[Callable[[_Emitter], Any]], Any]:
    """Make an emitting function callable from kernels. The result has its vector argument's type unless stated."""

    def define(emit: Callable[[_Emitter], Any]) -> Any:
        def name() -> None:
            raise NotImplementedError("only compiled kernels can use vectors")

        def infer(*kinds: Any) -> Any:
            return result or next((kind for kind in kinds if isinstance(kind, _VectorType)), _WIDE)

        def lower(context: Any, *rest: Any) -> Any:
            value = emit(_Emitter(context, *rest))
            return context.get_dummy_value() if value is None else value

        typers: dict[int, Any] = {
            1: lambda a: infer(a),
            2: lambda a, b: infer(a, b),
            3: lambda a, b, c: infer(a, b, c),
            4: lambda a, b, c, d: infer(a, b, c, d),
        }
        name.__name__ = name.__qualname__ = emit.__name__
        type_callable(name)(lambda context: typers[arity])
        lower_builtin(name, *[types.Any] * arity)(lower)
        return name

    return define


def _define_operator(symbol: Any, emit: Callable[[Any, Any, Any], Any], result: Any = None) -> None:
    def infer(left: Any, right: Any) -> Any:
        vector = next((kind for kind in (left, right) if isinstance(kind, _VectorType)), None)
        return vector and (result or vector)

    def lower(*arguments: Any) -> Any:
        emitter = _Emitter(*arguments)
        return emit(emitter.builder, emitter.vector(0), emitter.vector(1))

    type_callable(symbol)(lambda context: infer)
    for kinds in ((_VectorType, _VectorType), (_VectorType, types.Number), (types.Number, _VectorType)):
        lower_builtin(symbol, *kinds)(lower)


for _symbol in (operator.add, operator.iadd):
    _define_operator(_symbol, lambda builder, a, b: builder.fadd(a, b, flags=_FLAGS))
for _symbol in (operator.sub, operator.isub):
    _define_operator(_symbol, lambda builder, a, b: builder.fsub(a, b, flags=_FLAGS))
_define_operator(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=_FLAGS))
_define_operator(operator.lt, lambda builder, a, b: builder.fcmp_ordered("<", a, b), _MASK)

spread = _operation(1)(lambda e: e.vector(0))
both = _operation(2, _MASK)(lambda e: e.builder.and_(*e.values))
but_not = _operation(2, _MASK)(
    lambda e: e.builder.and_(e.values[0], e.builder.xor(e.values[1], e.spread(_BIT(1), LANES)))
)
where = _operation(3)(lambda e: e.builder.select(e.values[0], e.vector(1), e.vector(2)))
count_true = _operation(1, types.int64)(lambda e: e.builder.zext(e.builder.ctpop(e.bits(e.values[0])), ir.IntType(64)))
absolute = _operation(1)(lambda e: e.call(f"llvm.fabs.v{LANES}f32", e.values[0].type, e.values[0]))
lane = _operation(2, types.float32)(lambda e: e.builder.extract_element(e.values[0], e.scalar(1, types.int32)))

# load(array, index) and store(array, index, vector) move bits, so they also serve arrays of int32.
load = _operation(2, _WIDE)(lambda e: e.load(e.address(), LANES))
load_quad = _operation(2, _QUAD)(lambda e: e.load(e.address(), 4))
store = _operation(3, types.none)(lambda e: e.store(e.address(), e.vector(2)))


@_operation(2, types.none)
def prefetch(e: _Emitter) -> None:
    """prefetch(array, index) starts to bring that element into the cache."""
    e.call("llvm.prefetch.p0", ir.VoidType(), e.address(), _INT(0), _INT(2), _INT(1))


@_operation(2, types.int64)
def fetch_and_add(e: _Emitter) -> Any:
    """fetch_and_add(counter, amount) adds to counter[0] atomically, and returns the old value."""
    data = e.context.make_array(e.types[0])(e.context, e.builder, e.values[0]).data
    return e.builder.atomic_rmw("add", data, e.scalar(1, types.int64), "monotonic")


@_operation(1, types.uint64)
def lowest_bit(e: _Emitter) -> Any:
    """The place of the lowest bit that is set."""
    bits = e.scalar(0, types.uint64)
    return e.call("llvm.cttz.i64", bits.type, bits, _BIT(1))


@_operation(2, _QUAD)
def add_rounded(e: _Emitter) -> Any:
    """add_rounded(words, steps) adds a quad of floats, rounded, to a quad that holds the bits of uint32. Sums wrap."""
    builder, (words, steps), integers = e.builder, e.values, ir.VectorType(_INT, 4)
    whole = builder.fptosi(e.call("llvm.rint.v4f32", steps.type, steps), ir.VectorType(ir.IntType(64), 4))
    return builder.bitcast(builder.add(builder.bitcast(words, integers), builder.trunc(whole, integers)), words.type)


@_operation(3, types.uint64)
def bytes_at_least(e: _Emitter) -> Any:
    """bytes_at_least(array, index, least) has a bit for each of 64 bytes, set if it is `least` or more."""
    kind = ir.VectorType(ir.IntType(8), 64)
    values = e.builder.load(e.builder.bitcast(e.address(), kind.as_pointer()), align=1)
    return e.builder.bitcast(
        e.builder.icmp_unsigned(">=", values, e.spread(e.scalar(2, types.uint8), 64)), ir.IntType(64)
    )


@_operation(3, types.uint64)
def rough_cell(e: _Emitter) -> Any:
    """rough_cell(words, steps, size) is the flat index, in a cube of `size` < 1626, of `add_rounded`'s first three.

    It keeps 20 bits of each, so that all three are scaled at once.
    """
    builder, integers, size = e.builder, ir.VectorType(_INT, 4), e.scalar(2, types.int32)
    moved = builder.fptosi(builder.fmul(e.values[1], e.values[1].type([2.0**-12] * 4)), integers)
    place = builder.add(builder.lshr(builder.bitcast(e.values[0], integers), integers([12] * 4)), moved)
    cells = builder.lshr(
        builder.mul(builder.and_(place, integers([2**20 - 1] * 4)), e.spread(size, 4)), integers([20] * 4)
    )
    strides = integers([0, 0, 1, 0])
    for axis, stride in enumerate((builder.mul(size, size), size)):
        strides = builder.insert_element(strides, stride, _INT(axis))
    return builder.zext(e.call("llvm.vector.reduce.add.v4i32", _INT, builder.mul(cells, strides)), ir.IntType(64))


def _choose(relation: str) -> Any:
    def emit(e: _Emitter) -> Any:
        a, b = e.vector(0), e.vector(1)
        return e.builder.select(e.builder.fcmp_ordered(relation, a, b), a, b)

    return _operation(2)(emit)


def _reduction(name: str, *start: Any) -> Any:
    def emit(e: _Emitter) -> Any:
        function = f"llvm.vector.reduce.{name}.v{e.types[0].lanes}f32"
        return e.call(function, _FLOAT, *start, e.values[0], fastmath=("reassoc", *_FLAGS))

    return _operation(1, types.float32)(emit)


minimum, maximum = _choose("<"), _choose(">")
total, least, greatest = _reduction("fadd", _FLOAT(0.0)), _reduction("fmin"), _reduction("fmax")


@_operation(4, _QUAD)
def quad(e: _Emitter) -> Any:
    """A vector of four given numbers."""
    vector = ir.VectorType(_FLOAT, 4)(ir.Undefined)
    for position in range(4):
        vector = e.builder.insert_element(vector, e.scalar(position, types.float32), _INT(position))
    return vector


@_operation(2, _WIDE)
def load_repeated(e: _Emitter) -> Any:
    """load_repeated(array, index) loads a quad into every quad of a vector."""
    four = e.load(e.address(), 4)
    return e.shuffle(four, four, [0, 1, 2, 3] * (LANES // 4))


def _spread_in_quads(position: int) -> Any:
    return _operation(1)(lambda e: e.shuffle(e.values[0], e.values[0], [i // 4 * 4 + position for i in range(LANES)]))


# Each fills every quad of a vector with one of that quad's own lanes.
quad_xs, quad_ys, quad_zs = map(_spread_in_quads, range(3))


def _sum_quads(e: _Emitter) -> Any:
    lanes = e.types[0].lanes

    def fold(first: Any, second: Any, width: int) -> Any:
        """Add neighbouring runs of `width` lanes; the sums of the two vectors alternate."""
        starts = range(0, lanes, 2 * width)
        picks = [start + offset + i for start in starts for offset in (0, lanes) for i in range(width)]
        return e.builder.fadd(e.shuffle(first, second, picks), e.shuffle(first, second, [i + width for i in picks]))

    return fold(fold(e.values[0], e.values[1], 1), fold(e.values[2], e.values[3], 1), 2)


quad_totals = _operation(4)(_sum_quads)  # Each quad of the result holds the sums of that quad in the four vectors.


@_operation(4, _QUAD)
def four_totals(e: _Emitter) -> Any:
    """The sums of four vectors, with their additions shared."""
    sums = _sum_quads(e)
    while (half := sums.type.count // 2) >= 4:
        sums = e.builder.fadd(e.shuffle(sums, sums, range(half)), e.shuffle(sums, sums, range(half, 2 * half)))
    return sums


@_operation(1, _MASK)
def first_lanes(e: _Emitter) -> Any:
    """True in as many lanes as the argument says."""
    numbers = ir.VectorType(_INT, LANES)(list(range(LANES)))
    return e.builder.icmp_signed("<", numbers, e.spread(e.scalar(0, types.int32), LANES))


@_operation(1)
def rough_inverse_sqrt(e: _Emitter) -> Any:
    """Good to 6e-5 or better unless ROUGH_ROOTS, and then to 4e-4."""
    x = e.values[0]
    if processor_has("avx512f"):
        return e.call("llvm.x86.avx512.rsqrt14.ps.512", x.type, x, x, ir.IntType(16)(-1))
    if ROUGH_ROOTS:
        return e.call("llvm.x86.avx.rsqrt.ps.256", x.type, x)
    return e.builder.fdiv(e.spread(_FLOAT(1.0), LANES), e.call(f"llvm.sqrt.v{LANES}f32", x.type, x))


@_operation(4, types.none)
def store_packed(e: _Emitter) -> None:
    """store_packed(array, index, vector, mask) stores the masked lanes side by side, then junk up to LANES in all."""
    address, vector, mask = e.address(), e.values[2], e.values[3]
    builder = e.builder
    if processor_has("avx512f"):
        e.store(address, e.call("llvm.x86.avx512.mask.compress.v16f32", vector.type, vector, vector, mask))
    elif processor_has("avx2"):
        order = builder.load(builder.gep(_packing_orders(builder.module), [_INT(0), e.bits(mask)]))
        e.store(address, e.call("llvm.x86.avx2.permps", vector.type, vector, order))
    else:
        for position in map(_INT, range(LANES)):
            builder.store(builder.extract_element(vector, position), address)
            address = builder.gep(address, [builder.zext(builder.extract_element(mask, position), _INT)])


def _packing_orders(module: Any) -> Any:
    """For each mask of eight lanes, the numbers of its true lanes."""
    row = ir.VectorType(_INT, 8)
    table = ir.ArrayType(row, 256)([row(sorted(range(8), key=lambda i: not mask >> i & 1)) for mask in range(256)])
    return module.globals.get("packing_orders") or cgutils.global_constant(module, "packing_orders", table)


def _transpose_tile(typing_context: Any, source: Any, corner: Any, target: Any, target_corner: Any) -> Any:
    """Copy a square of LANES by LANES between C-ordered matrices, transposed."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        e = _Emitter(context, builder, signature, values)

        def row_addresses(position: int) -> list[Any]:
            matrix = context.make_array(e.types[position])(context, builder, values[position])
            width, first = builder.extract_value(matrix.shape, 1), e.address(position)
            return [builder.gep(first, [builder.mul(width, width.type(row))]) for row in range(LANES)]

        rows, half = [e.load(address, LANES) for address in row_addresses(0)], LANES // 2
        zips = [[start + i // 2 + i % 2 * LANES for i in range(LANES)] for start in (0, half)]
        for _ in range(LANES.bit_length() - 1):
            rows = [e.shuffle(rows[i], rows[i + half], lanes) for i in range(half) for lanes in zips]
        for address, row in zip(row_addresses(2), rows, strict=True):
            e.store(address, row)
        return context.get_dummy_value()

    return types.none(source, corner, target, target_corner), generate


transpose_tile: Callable[..., None] = intrinsic(_transpose_tile)
