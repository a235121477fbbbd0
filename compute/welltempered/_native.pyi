"""The C++ kernels. Residues are uint32, points and columns int32, matrices of the group int64."""

from collections.abc import Callable, Sequence
from typing import ClassVar

from numpy import ndarray

class Frame:
    """`complexes.cones.Frame`, for integer normals. `compare` gives 0 for places that are no basis."""

    def __init__(self, normals: list[list[int]], /) -> None: ...
    @property
    def basis(self) -> list[int]: ...
    def compare(self, places: Sequence[int], /) -> int: ...

def cone_facets(coordinates: list[list[int]], basis: Sequence[int], /) -> ndarray:
    """The facets of the cone on some columns. The columns of the basis are positive multiples of the unit vectors."""

class Walk:
    """The orbits of cells met so far, under the linear maps that commute with an order.

    The geometry is a `complexes.walk.Walk`. After any error the walk is of no further use.
    """

    def __init__(self, units: ndarray, basis: ndarray, vertex_rank: int, eager: int, /) -> None:
        """Once there are `eager` vertices, only edges that lead to a new one are followed."""

    def __len__(self) -> int: ...
    @property
    def visited(self) -> int: ...
    def meet(
        self,
        geometry: object,
        vectors: ndarray,
        colours: ndarray,
        sublattice: ndarray,
        end: int,
        accept: Callable[[], object],
        /,
    ) -> bool:
        """Whether the vertex is in a new orbit. If so it gets the next number, and `accept` is called."""

    def advance(self, geometry: object, count: int, /) -> bool:
        """Visits at most so many cells. False once there is nothing left to do."""

    def summary(self) -> ndarray:
        """By orbit: its vertex, its dimension, its end, the order of its stabiliser, and its number of vectors."""

    def places(self, orbits: ndarray, /) -> ndarray:
        """The places of these orbits' vectors among their vertices' own, end to end."""

    def stabilisers(self, orbits: ndarray, /) -> ndarray: ...
    def incidences(self) -> tuple[ndarray, ndarray, ndarray, ndarray]:
        """The cell, the face and the sign on normals of each; and the signs on normals of all the stabilisers."""

    def incidence_matrices(self, chosen: ndarray, /) -> ndarray:
        """Each takes the representative of the face into the boundary of the cell's."""

    def in_retract(
        self, geometry: object, retract: Walk, orbits: ndarray, change: ndarray, /
    ) -> tuple[ndarray, ndarray, ndarray]:
        """For cells at the first or last temperament: the retract's orbits, matrices, and signs on normals."""

    def state(self) -> dict[str, ndarray]: ...
    def restore(self, vertices: list[tuple[ndarray, ndarray, ndarray, int]], state: dict[str, ndarray], /) -> None: ...

class ProjectiveSpace:
    size: int
    def __init__(self, rank: int, primes: Sequence[int], twists: Sequence[ndarray], period: int, /) -> None: ...
    def act(self, points: ndarray, matrices: ndarray, /) -> tuple[ndarray, ndarray]:
        """(targets, twists), by point and matrix. A target is -1 where the image is not primitive."""

    def numbers(self, columns: ndarray, /) -> tuple[ndarray, ndarray]:
        """(points, twists) of some columns with entries from 0 to 2^30. A point is -1 where one is not primitive."""

    def vectors(self, points: ndarray, /) -> ndarray:
        """One modulo the level for each point."""

    def coordinates(self, point: int, /) -> list[list[int]]: ...

class Program:
    """A sparse system without cycles, compiled. Its values are the inputs, and then one for each row.

    The entries 0, 1 and `minus_one` are numbers. The others are labels, to which each run gives coefficients.
    """

    def __init__(
        self, inputs: int, starts: ndarray, columns: ndarray, entries: ndarray, minus_one: int, outputs: ndarray, /
    ) -> None: ...
    def labels(self) -> ndarray: ...
    def run(self, coefficients: ndarray, p: int, source: ndarray, out: ndarray) -> None:
        """The outputs, for each column of inputs."""

    def mark(self, coefficients: ndarray, p: int, source: ndarray, marks: ndarray) -> None:
        """Marks the outputs that are not zero for some column."""

class Tessellation:
    """Voronoi's cones in rank 2 over an imaginary quadratic field. A cusp is given by the values of the `forms`."""

    def __init__(self, forms: ndarray, /) -> None: ...
    def add_cone(self, rays: ndarray, distances: ndarray, ends: ndarray, cells: ndarray, moves: ndarray, /) -> None:
        """The next orbit. Each edge has two rays as its `ends`, and a move that takes it to its cell."""

    def add_facet(self, normal: ndarray, scale: float, neighbour: int, move: ndarray, across: ndarray, /) -> None:
        """A facet of the latest cone. `across` has each ray's number in the neighbour, or -1."""

    def paths(self, ends: ndarray, maps: ndarray, /) -> tuple[ndarray, ndarray, ndarray]:
        """The cells, matrices and signs of the edges that join the two vectors' images under each map."""

class LocalSpace:
    """P^(n-1) of a finite local ring, as one digit of the points of a product."""

    size: int
    def __init__(
        self,
        basis: ndarray,
        table: ndarray,
        inverses: ndarray,
        twists: ndarray,
        period: int,
        section: ndarray,
        projection: ndarray,
        stride: int,
        /,
    ) -> None: ...
    def localised(self, matrices: ndarray, inverted: bool, /) -> ndarray | None:
        """The matrices or their inverses, as `act` takes them. None where one has no inverse over the ring."""

    def act(self, points: ndarray, matrices: ndarray, targets: ndarray, twists: ndarray) -> None:
        """Adds this space's digit and twist to the tables, by point and matrix."""

def short_vectors(gram: Sequence[int], lattice: ndarray, bound: int, limit: int, /) -> list[list[int]] | None:
    """At most `limit` vectors of length up to `bound`, one of each pair x, -x. None unless the form is definite."""

def reduced_basis(gram: Sequence[int], lattice: ndarray, /) -> ndarray: ...
def neighbour_orbits(
    gram: Sequence[int], common: ndarray, spans: ndarray, carry: ndarray, units: ndarray, p: int, /
) -> list[tuple[list[int], list[int], list[int]]]:
    """The lattices that p Z^m, the rows `common` and each `spans[t] @ carry` generate, up to a group of matrices.

    For each orbit: the entries of a basis of one lattice, a shortest vector in it, and the places of the `units` that
    take it to each lattice of the orbit once.
    """

class Cosets:
    """Finite groups of matrices with signs, end to end."""

    def __init__(self, starts: ndarray, matrices: ndarray, signs: ndarray, /) -> None: ...
    def least(self, groups: ndarray, matrices: ndarray, /) -> tuple[ndarray, ndarray]:
        """The least of each group times its matrix, which is not singular, and the sign of the member that gives it."""

def reduce_ordered(tuples: ndarray, /) -> tuple[ndarray, ndarray, ndarray]:
    """Tuples of n or n + 1 vectors as sums of those with minors 0, 1 and -1: each term's owner, vectors and factor."""

def distinct_rows(rows: ndarray, /) -> tuple[ndarray, ndarray]:
    """The first place of each distinct row, and each row's number among those."""

def height(array: ndarray, /) -> int:
    """The largest absolute value in a contiguous array of int64."""

def adjugates(matrices: ndarray, /) -> tuple[ndarray, ndarray]:
    """The adjugates (zero for singular matrices) and the determinants."""

def locate(targets: ndarray, twists: ndarray, slots: ndarray, period: int) -> None: ...
def claim_orbits(
    points: ndarray, targets: ndarray, twists: ndarray, flips: ndarray, slots: ndarray, row: int, period: int
) -> ndarray: ...
def mark_sources(starts: ndarray, columns: ndarray, marks: ndarray) -> None: ...
def twisted(coefficients: ndarray, twists: ndarray, roots: ndarray, p: int, /) -> ndarray: ...
def scatter(targets: ndarray, twists: ndarray, coefficients: ndarray, roots: ndarray, out: ndarray, p: int) -> None: ...
def merge(
    starts: ndarray, columns: ndarray, values: ndarray, width: int, p: int, /
) -> tuple[ndarray, ndarray, ndarray]: ...
def transpose(
    starts: ndarray, columns: ndarray, values: ndarray, width: int, p: int, /
) -> tuple[ndarray, ndarray, ndarray]: ...
def select_rows(
    starts: ndarray, columns: ndarray, values: ndarray, chosen: ndarray, places: ndarray, pivots: ndarray | None, p: int
) -> tuple[ndarray, ndarray, ndarray]: ...
def line_hashes(block: ndarray, p: int, /) -> ndarray:
    """A hash of each row, the same for its non-zero multiples, and 0 for a row of zeros."""

def peel(
    unknown_starts: ndarray, equations: ndarray, equation_starts: ndarray, unknowns: ndarray, /
) -> tuple[ndarray, ndarray, ndarray]:
    """The parameters, the other unknowns in the order solved, and the equation that solves each."""

def multiply(
    starts: ndarray, columns: ndarray, values: ndarray, source: ndarray, out: ndarray, p: int, add: bool
) -> None: ...
def add_product(out: ndarray, a: ndarray, b: ndarray, factor: int, p: int) -> None: ...
def scale_by_powers(block: ndarray, exponents: ndarray, bases: ndarray, p: int) -> None:
    """Multiplies each entry by its lane's base to the power of its row's exponent."""

def reduce_rows(block: ndarray, p: int) -> ndarray: ...
def largest_lift(residues: Sequence[ndarray], primes: Sequence[int], scales: Sequence[int], /) -> int: ...
def symbols_in_rank_3(l: int, k: int, first: int, last: int, /) -> tuple[ndarray, ndarray]:
    """The flat matrices of unimodular symbols for some orbits of the lattices of T(l,k), with the size of each orbit.

    All the orbits lie in the range 0 to l // 2 + 1.
    """

def tally(targets: ndarray, twists: ndarray, starts: ndarray, weights: ndarray, slots: ndarray, out: ndarray) -> None:
    """Adds each matrix's weight at the target's coordinate, and at the point's start less the twists."""

class Sharblies:
    """Reduces n + 1 vectors to Voronoi cells. It keeps what it learns, and serves one thread at a time.

    The cell of kind t is the rows of `frames[t]`, after minus the sum of the first t + 2, times `signs[t]`. If
    `is_twisted`, a change of basis brings in its determinant. Tuples with minors up to `most_flat` keep their cells,
    and up to `most_kept` their step.
    """

    WHOLE: ClassVar[int]
    def __init__(
        self, frames: ndarray, signs: ndarray, is_twisted: bool, most_flat: int, most_kept: int, /
    ) -> None: ...
    def reduce(
        self, vectors: ndarray, rows: ndarray, matrices: ndarray, weights: ndarray, modulus: int, /
    ) -> tuple[ndarray, ndarray, ndarray]:
        """The weighted sum of the vectors times each matrix, as (kinds, rows, weights in parts of WHOLE).

        The rows go through the same matrices into each cell's basis. With a modulus they are not negative, and right
        only modulo it. The last few terms have the weight 0.
        """

def superlattices(l: int, pivots: ndarray, group: ndarray, first: int, last: int, /) -> tuple[ndarray, ndarray]:
    """(matrices, orbit sizes) for a range of the subspaces modulo l with these pivots, one of each orbit."""

def tally_cells(
    cells: ndarray,
    points: ndarray,
    twists: ndarray,
    weights: ndarray,
    slots: Sequence[ndarray],
    starts: ndarray,
    out: ndarray,
) -> None:
    """Adds each weight at its cell's coordinate for the point, and at minus the twists, up to half the period."""

def instruction_sets() -> list[str]: ...
def use_instructions(name: str, /) -> None: ...

class FreeResolution:
    """Wall's resolution over some orbits of cells. It keeps chains, and names them by handles.

    ValueError is raised where a chain that must be a boundary is none. After any error it is of no further use.
    """

    def __init__(self, dimensions: ndarray, starts: ndarray, matrices: ndarray, signs: ndarray, /) -> None: ...
    def ranks(self, degree: int, /) -> list[int]:
        """The number of generators over each orbit."""

    def extend(self, orbit: int, faces: ndarray, matrices: ndarray, signs: ndarray, /) -> list[int]:
        """The boundaries of the generators over an orbit with these faces, in the first degree that lacks them."""

    def lift(
        self,
        degree: int,
        cells: ndarray,
        matrices: ndarray,
        coefficients: ndarray,
        handles: ndarray,
        translations: ndarray,
        factors: ndarray,
        /,
    ) -> int:
        """A chain that lies over a chain of cells, and whose boundary is a sum of translates of kept chains."""

    def letters(self, handles: ndarray, /) -> tuple[ndarray, ndarray]:
        """Rows (chain, orbit, generator, member of a stabiliser, frame, coefficient), and the frames' matrices."""

    def release(self, handles: ndarray, /) -> None: ...

def heilbronn(l: int, first: int, last: int, /) -> ndarray:
    """The matrices of T(l) that belong to some of its l + 1 lattices."""

class ManinSymbols:
    """The tables say where S, diag(-1, 1), R and R^2 take each point. With `is_odd`, the second of these acts as -1."""

    def __init__(self, targets: ndarray, twists: ndarray, degree: int, period: int, is_odd: bool, /) -> None: ...
    def generators(self) -> ndarray:
        """The symbols that the relations of two terms leave, each as point * (degree + 1) + the power of X."""

    def quotient(self, zetas: ndarray, p: int, /) -> tuple[ndarray, ndarray]:
        """The generators that are a basis modulo all the relations, and a row for each generator in that basis."""

    def add_images(
        self,
        sources: ndarray,
        images: ndarray,
        turns: ndarray,
        matrices: ndarray,
        terms: ndarray,
        zetas: ndarray,
        p: int,
        out: ndarray,
    ) -> None:
        """Adds each symbol times each matrix to `out`, which is by row, generator and embedding.

        A source is (row, weight, power of X), and a term (row, weight). Their rows add and their weights multiply.
        """

class UnipotentOrbits:
    """The radical fixes the first two coordinates if it `fixes_pair`, and else the last."""

    def __init__(self, level: int, prime_powers: Sequence[int], fixes_pair: bool, /) -> None: ...
    def named(self, vectors: ndarray, /) -> tuple[ndarray, ndarray]:
        """For each primitive vector v, the chosen u v of its orbit as a number in the base N, and the unit u."""

def spin(
    matrix: ndarray, start: ndarray, targets: ndarray, p: int, is_whole: bool, /
) -> tuple[ndarray, ndarray, ndarray, ndarray, ndarray]:
    """The independent v A^i, v's minimal polynomial, each target in that basis, and the targets that lie outside.

    The last is the characteristic polynomial over the minimal one if it `is_whole`, and else 1.
    """

def divided_differences(whole: ndarray, f: ndarray, scale: ndarray, p: int, /) -> ndarray:
    """The coefficients of scale(y) (F(x) - F(y)) / (x - y) modulo f(y), with a row for each power of x."""

_Program = tuple[ndarray, ndarray, ndarray, ndarray]  # starts, columns, values (int64), and a target for each row

def unit_pivots(
    starts: ndarray, columns: ndarray, values: ndarray, width: int, p: int, fill: int, /
) -> tuple[_Program, _Program, _Program]:
    """Eliminates over Z (p = 0) or F_p, adding at most `fill` entries. Gives the pivots' rows, columns and the rest."""

def substitute(
    starts: ndarray, columns: ndarray, values: ndarray, targets: ndarray, source: ndarray, out: ndarray, p: int
) -> bool:
    """Sets out[target] to each row times the source, from the last row to the first. False after an overflow."""

def exit_after_signal(pipe: int, signals: Sequence[int], milliseconds: int, farewell: str, /) -> None:
    """Reads Python's wakeup descriptor, without its lock, and returns when the pipe is closed.

    If the pipe is still open this long after one of the signals, the process exits with 128 plus its number.
    """
