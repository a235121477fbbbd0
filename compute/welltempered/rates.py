"""Every fitted constant of the estimates, by stage. `scripts/benchmark estimate` holds the estimates against runs.

A name ends in its unit, and its comment says what it is paid for. The rates were fitted on two cores, and those of
the zig-zag on one. They order jobs and refuse absurd ones: no result depends on them.
"""

# ruff: noqa: RUF012

PROCESS_BYTES = 1.5e8  # of an interpreter with the mathematics loaded


class Walk:
    """The one-time work: a retract, and the well-tempered complex of an operator."""

    ORBIT_SECONDS = 2.2e-4  # for each orbit of cells, where the ring has no rate of its own
    ORBIT_BYTES = 6e3
    FLATTENING_BYTES = 2e4  # for each orbit
    MOST_FLATTENING_BYTES = 2e8
    RETRACT_BYTES = 3e7  # for each second that the retract takes
    MOST_RETRACT_BYTES = 6e8


class IntegerRetract:
    """The fields of `estimates.Shape` over Z."""

    # By rank: seconds of the retract, cells for each point, the core's share, and orbits for each sublattice.
    MEASURED = {
        1: (0.01, 1, 0, 2),
        2: (0.01, 0.84, 0, 3),
        3: (0.02, 0.37, 0.008, 5),
        4: (0.1, 0.6, 0.002, 25),
        5: (2, 2, 0.002, 700),
        6: (8, 30, 0.002, 1e6),
    }
    RANK_4_ORBIT_SECONDS = 1.6e-4
    CORE_SHARE = 0.002  # in the higher ranks


class Retract:
    """The same over other rings, from the volume of the quotient and the dimension of the space of forms."""

    START_SECONDS = 0.05
    FORM_LOG_CELLS = 0.78  # what each dimension of the forms adds to the logarithm of the number of cells
    ORBIT_DOUBLING_FORMS = 3  # so many dimensions double the orbits for each cell
    CORE_SHARE = 0.006
    LOW_CORE_SHARE = 0.05  # for Bianchi groups and Shimura curves


class FieldRetract:
    """What is special to a number field."""

    LOG_CELLS = -4.6  # at volume 1
    COMPLEX_LOG_CELLS = -0.5  # for each complex place, times the rank to the power COMPLEX_GROWTH
    COMPLEX_GROWTH = 2.2
    LEAST_CELLS = 0.3
    HILBERT_CLASSES = 0.16  # for each coordinate, and halved by each dimension of the forms
    ORBIT_SECONDS = 2e-4
    IRRATIONAL_ORBIT_SECONDS = 1e-3  # with no involution
    CELL_ORBITS = 2.5  # what a cell of the retract counts as


class AlgebraRetract:
    """What is special to a division algebra over Q."""

    DEGREE_LOG_VOLUME = -0.6  # for each dimension of the order, times the square of the rank
    DEGENERATE_LOG_CELLS = 1.6  # with real matrices in many dimensions, where a few vertices are very degenerate
    POINT_LOG_CELLS = -0.8  # where the space of forms is a line
    LEAST_CELLS = 0.05
    CELL_SECONDS = 1e-3
    VERTEX_BASE = 4  # the factor by which each dimension of the forms makes a vertex dearer
    ONE_SECOND_FORMS = 11  # the dimension at which that takes a second
    MOST_EASY_FORMS = 6  # and up to which it takes none
    # With no involution, all is relative to the cubic algebra of discriminant 6 in rank 1.
    CUBIC_SECONDS = 14
    CUBIC_CELLS = 2500
    CUBIC_ORBITS = 1e5
    CUBIC_ORBIT_SECONDS = 4e-4
    ROOT_DISCRIMINANT_PER_INDEX = 4.5
    RANK_BASE = 1e6  # the factor for each further rank


class QuaternionRetract:
    """What is special to a quaternion algebra over a number field."""

    START_SECONDS = 0.2
    CLASS_SECONDS = 0.05  # for each ideal class of a definite one
    CELL_SECONDS = 0.02
    CELLS = 10  # times the mass and the regulator
    SPLIT_BASE = 40  # the factor for each split real place
    CELL_ORBITS = 300
    CLASSES = 1e-3  # for each coordinate


class Core:
    """What is left of a sparse system after peeling."""

    GROWTH = 0.93  # its columns grow like this power of the coordinates
    PASS_SECONDS = 1e-10  # for each entry of the system and column of the core
    SMALL_PRIME_PASS_SECONDS = 4e-11  # the same below 2^15, where there are twice as many lanes
    ELIMINATION_SECONDS = 2e-11  # for the cube of its dense columns
    DENSE_BYTES = 10  # for their square
    MOST_DENSE = 2000  # columns, past which it is not written out


class Dimension:
    """The dimension of the cohomology over Z, as a share or power of what is known beforehand."""

    PER_COORDINATE = 1 / 10  # in rank 2
    PER_LEVEL = 1 / 6  # from rank 3 on, for a block triangular subgroup
    INDEX_GROWTH = 0.7  # for any other, the power of its index
    PER_INDEX = 1 / 10  # and the share of that power
    DIVISOR_GROWTH = 0.7  # the power of half the number of the level's divisors
    PER_DEGREE = 1 / 4  # the share that each degree of a module adds, from rank 3 on
    PER_ROOT = 1 / 10  # over other rings: what the square root of the coordinates adds


class Flow:
    """Cohomology with a nebentype, for each prime that it is computed modulo."""

    COORDINATES_PER_RESIDUE = 1 / 10  # what the tables of residues count as
    PRIMES = 3  # over Q, for each embedding
    START_SECONDS = 5e-3
    COORDINATE_SECONDS = 3e-7
    BASIS_SECONDS = 1e-10  # for each entry of a basis
    OPERATOR_SECONDS = 1e-3
    TERMS_PER_ORBIT = 3  # of an operator's formula
    POINTS_PER_CLASS = 30  # that a flat formula moves
    MOVE_SECONDS = 4e-9  # for each term and point
    PAIRING_SECONDS = 2e-11  # for each term, point and class
    CHARPOLY_SECONDS = 1e-9  # for the cube of the dimension
    CHARPOLY_CLASSES_PER_PRIME = 100  # over Q, so many classes take one more prime
    COORDINATE_BYTES = 60
    MATRIX_BYTES = 60  # for each entry of a Hecke matrix
    BASIS_BYTES = 2  # for each coordinate and class
    TOP_BASIS_BYTES = 0.6  # the same over Z, where the classes lie in the top degrees, which have fewer cells
    PIECEWISE_BYTES = 1e8  # of a basis over a finite field that is made a few vectors at a time
    PIECEWISE_COORDINATE_BYTES = 20
    MOST_HELD_BYTES = 3e9  # of the bases modulo further primes


class Steps:
    """A formula that is too long to flatten, and runs step by step at every point."""

    MOST_FLAT = 600  # sublattices, past which a formula below the top degree is not flat in rank 4
    CLASSES_PER_MOVE = 8  # so many classes cost as much as moving the points
    MOVE_SECONDS = 7e-9  # for each point and sublattice
    ORBIT_BYTES = 0.07  # for each point and orbit
    TERM_BYTES = 0.01  # for each point, term and class
    MOST_TERM_BYTES = 5e8


class Module:
    """What a module of rank above 1 adds to the flow."""

    BITS_PER_PRIME = 25  # of the heights
    HEIGHT_BITS = 4  # for each degree of the module, beyond the logarithm of the index
    FILL_GROWTH = 1.5  # the entries of a row grow like this power of the rank less one
    BUILDING_SECONDS = 3e-6  # for the square of its rank
    START_SECONDS = 3e-3
    ENTRY_SECONDS = 1.5e-8
    BASIS_SECONDS = 5e-11  # for each entry of the system and class
    OPERATOR_SECONDS = 1e-2
    MOVE_SECONDS = 3e-9  # for each term, point and product of values
    LIFT_SECONDS = 1e-7  # for each entry of a Hecke matrix and prime
    LONG_LIFT_SECONDS = 2e-9  # the same for each pair of primes
    CHARPOLY_SECONDS = 7e-12  # for the fourth power of the dimension, and each prime
    ENTRY_BYTES = 20
    SOLVED_ENTRY_BYTES = 16
    BASIS_BYTES = 4 / 3  # for each coordinate and class
    HELD_SHARE = 1 / 3  # of the primes, whose bases are held at once
    RESIDUE_BYTES = 10  # for each entry of a Hecke matrix and prime
    TWIST_SECONDS = 1e-3  # for each bit that a power of the determinant adds
    LONG_TWIST_SECONDS = 1e-8  # for each entry of a Hecke matrix and pair of such bits


class Brandt:
    """Brandt matrices."""

    NEIGHBOUR_SECONDS = 1e-3  # for each ideal class and sublattice
    START_NEIGHBOURS = 4  # what finding the classes counts as


class BrandtRow:
    """An eigenvalue of Hilbert forms, from one row of a Brandt matrix."""

    PRIME_SECONDS = 4e-3  # to split the order at a prime
    NEIGHBOUR_SECONDS = 5e-6  # to sort one neighbour into its orbit
    ORBIT_SECONDS = 3e-4  # to find the class of an orbit
    MOVE_SECONDS = 3e-7  # for each neighbour and embedding of the character's field
    BYTES = 2000  # for each neighbour


class Derived:
    """An operator that follows from others by the relations of the Hecke algebra."""

    BITS_PER_SCALAR = 60  # entries of this length cost as much as one more scalar operator
    TERMS_PER_SCALAR = 100  # and so do so many terms
    MOST_SCALARS = 1000
    TERM_SECONDS = 1e-4
    TERM_PAIR_SECONDS = 4e-6  # where only a part of T_m is wanted
    SECOND_BYTES = 3e7  # for each second, to the power MEMORY_GROWTH
    MEMORY_GROWTH = 0.7


class Steinberg:
    """The Steinberg homology, fitted in rank 4. A coordinate is a value at a point, twice over for SL_n."""

    RANK_BASE = 4  # each rank below 4 divides the cost of a coordinate by this, and the letters too
    COORDINATE_SECONDS = 8e-5
    SPARSE_COORDINATES = 6e4  # past which a coordinate gets dearer, by the power FILL_GROWTH
    FILL_GROWTH = 0.5
    LOW_SHARE = 0.3  # of that work, for H_0 alone
    LATTICE_LETTERS = 250  # of an operator at 2. They grow like the power NORM_GROWTH of the norm's logarithm
    NORM_GROWTH = 1.5
    LOW_LETTER_SHARE = 0.01  # of those letters, on H_0
    LETTER_SECONDS = 3e-6
    MOVE_SECONDS = 1e-10  # for each letter and coordinate
    OPERATOR_SECONDS = 2e-6  # for each coordinate
    INTEGER_FACTOR = 2.5  # by which operators are dearer over Z, in time and memory
    START_BYTES = 8e7
    COORDINATE_BYTES = 5e3
    LETTER_BYTES = 300


class Resolution:
    """Work over Z, or at a prime that divides a stabiliser. A boundary is a word in letters of the group."""

    LEAST_LETTERS = 10
    LETTERS = 10  # in degree 3, times the retract's dimension to the power DIMENSION_GROWTH
    DIMENSION_GROWTH = 3.8
    DEGREE_GROWTH = 1.45  # the letters grow like a power of the degree: so much for each dimension of the retract
    SPECIAL_GROWTH = -0.3  # added to that power for SL_n(Z)
    GENERAL_GROWTH = 0.7  # and for any other group
    FEW_LETTERS = 100  # up to which a letter costs the same in every degree
    NORM_GROWTH = 0.2  # a coset's word grows like this power of the operator's norm
    INTEGER_NORM_GROWTH = 0.6  # the same over Z, from rank 3 on
    WORD_LETTERS = 1.5  # for each letter and coset, times WORD_BASE to the retract's dimension
    WORD_BASE = 2.4
    DEGREE_SECONDS = 5e-3
    LETTER_SECONDS = 2e-6
    LARGE_STABILISER_SECONDS = 100  # in degree 4, for one of order above 1000, whose cells match badly
    LARGE_STABILISER_BASE = 2000  # the factor for each further degree
    ENTRY_SECONDS = 3e-7
    SPARSE_ENTRIES = 2e6  # past which an entry gets dearer, by the power FILL_GROWTH
    FILL_GROWTH = 0.3
    MOVE_SECONDS = 1e-8  # for each letter of a word, point and product of values
    DOUBLING_BITS = 30  # entries of this length cost twice as much
    CORE_SHARE = 4  # columns of the core, for each point and value of a weight
    INTEGER_CORE_SHARE = 0.15  # the same for a group over Z, where more entries are units
    CORE_SECONDS = 2e-7  # for the cube of its columns
    LETTER_BYTES = 250
    WORD_BYTES = 100  # for each letter of a word
    ENTRY_BYTES = 30
    BIT_BYTES = 1 / 4  # for each bit of an entry
    CORE_BYTES = 200  # for the square of its columns


class Invariant:
    """Invariant cochains over Z, with the stabilisers' primes inverted. The width is a third of the vcd."""

    SPARSE_SECONDS = 3e-8  # for the coordinates to the power SIZE_GROWTH, and the width to WIDTH_GROWTH
    SIZE_GROWTH = 1.5
    WIDTH_GROWTH = 5
    CORE_SECONDS = 1.5e-8  # for the cube of the core's columns; twice that with operators
    COORDINATE_BYTES = 500  # times the cube of the width
    CORE_BYTES = 400  # for the square of the core's columns


class ZigZag:
    """The paper's own method."""

    START_SECONDS = 0.5
    # By rank: a refined complex with s sublattices takes a s + b s^c seconds.
    COMPLEX_SECONDS = ((0, 0, 1), (1e-2, 3e-4, 2), (2e-2, 4e-5, 3), (0.3, 3e-5, 4))
    CELLS = (1, 1, 1, 4)  # by rank: of a slab, for each point
    PRIME_SURPLUS = 1.7  # an operator at l has 1 + this / l times the leading term's sublattices
    COORDINATES_PER_RESIDUE = 1 / 100
    COORDINATE_SECONDS = 8e-5  # for one elimination
    MODULE_GROWTH = 0.8  # the power of the module's rank
    FIELD_GROWTH = 0.7  # the power of the nebentype's degree
    SPARSE_COORDINATES = 8000  # past which fill-in and long fractions make each dearer, by the power FILL_GROWTH
    RANK_2_SPARSE_COORDINATES = 800
    FILL_GROWTH = 1.5
    ELIMINATIONS_PER_DEGREE = 3
    DOUBLING_SUBLATTICES = 3  # with so many, each takes twice as many crossings
    SUBLATTICE_BYTES = 2e5
    COORDINATE_BYTES = 3e3  # for each sublattice and value of the module
    DOUBLING_POINTS = 3000  # with so many, each coordinate takes twice the memory


class Search:
    """Eigenspaces, and the search for their Galois representations. The limits do not count these."""

    CLASS_PAIR_SECONDS = 1e-3
    LEVEL_SECONDS = 1e-4  # for each class, times the level
    MOST_LEVEL = 10**6


class Described:
    """From a newspace to the facts and L-functions of its forms."""

    LEVEL_SECONDS = 0.02  # for the facts at a level that has forms, outside rank 2 over Z
    PRIME_SECONDS = 2e-4  # the same, to lift and write the values at one prime
    BIANCHI_SHARE = 0.3  # of the levels, that have a form
    OTHER_SHARE = 0.1  # the same from rank 3 on
    LFUNCTION_SECONDS = 1.2e-3  # for each embedding and prime
    NEW_SHARE = 0.5  # of the dimension of a Brandt module
    EMBEDDINGS = 2  # of the forms at a level, where their number is not known ahead
    MOST_COUNTED = 1e7  # coordinates, up to which the dimension of a classical newspace is worked out


class Newspace:
    """Splitting a space into its forms."""

    UNTESTED_SHARE = 1 / 2  # of the time at a composite level, where a small prime may show that there is no form


class Classical:
    """Classical forms from Manin symbols, for a space of the dimension n."""

    SPACE_SECONDS = 1e-3
    RESIDUE_SECONDS = 4e-4  # for each embedding modulo each prime
    SPIN_SECONDS = 8e-10  # the same, times n^3
    SEARCH_SPINS = 5  # to find the operators that tell the forms apart, times the old dimension over the new
    FORM_SECONDS = 2e-4  # for texts and facts, times the new dimension over Q
    SMALL_FIELD_SECONDS = 2.5e-3  # the same for fields that are reduced and tested for Eisenstein primes,
    SMALL_FIELDS = 40  # which fill about so much of a dimension at most
    BYTES = 16  # times n^2, for each residue
    PRIME_SECONDS = 2e-5
    TERM_SECONDS = 3e-8  # times l log_2 l
    MONOMIAL_SECONDS = 2e-9  # the same, for each modulus, monomial, and monomial or embedding
    COORDINATE_SECONDS = 5e-7  # of an eigenvalue, for each modulus


class Descent:
    """An eigenvalue of Bianchi forms at a prime of norm q, from paths in Voronoi's tessellation."""

    EDGES = 1  # for each lattice
    LOG_EDGES = 0.7  # and times log q
    SPARE_MODULI = 1  # beyond those that Ramanujan's bound asks for
    PRIME_SECONDS = 1e-3
    TERM_SECONDS = 1e-6
    MODULUS_TERM_SECONDS = 2e-8
    WEIGHTED_PRIME_SECONDS = 2e-3  # with a weight, for each modulus
    GATHERING_SECONDS = 3e-4  # for each modulus and cell
    WEIGHTED_TERM_SECONDS = 1e-5  # for each modulus, and each term or point of a cell
    VALUE_SECONDS = 2e-8  # the same, times the module's rank to the power VALUE_GROWTH
    VALUE_GROWTH = 1.4
    LATTICE_BYTES = 100


class Symbols:
    """An eigenvalue in rank 3 at a prime q, from modular symbols."""

    TERMS = 2  # times q^2 k
    LOG_TERMS = 0.5  # times q^2 k log^2 q
    SPARE_MODULI = 1.5  # beyond those that Ramanujan's bound asks for
    MODULUS_SECONDS = 1e-3
    POINT_SECONDS = 3e-9  # for each modulus
    TERM_SECONDS = 1.2e-8  # with no weight
    WEIGHTED_TERM_SECONDS = 4e-7  # for each modulus
    VALUE_SECONDS = 2e-8  # for each term and modulus, times the module's rank to the power VALUE_GROWTH
    VALUE_GROWTH = 1.25


class Sharblies:
    """An eigenvalue in rank 4 at a prime l, from a cycle of one cell with 12 symmetries."""

    CELLS, CELL_GROWTH = 0.55, 2.7  # cells for each lattice of index d: this times log(2d) to that power
    CELL_SECONDS = 2e-8
    MATRIX_RATIO = 4  # solving with whole matrices from short cycles, against solving for the dimension
    WEIGHTED_MATRIX_RATIO = 1.2  # the same with a weight
    CACHED_POINTS, CACHE_GROWTH = 2e6, 0.3  # a cell takes longer once the tables leave the processor's cache
    MATRIX_SECONDS, VALUE_SECONDS = 2e-6, 4e-8  # for a cell with a weight; the second for each value and embedding
    POINT_SECONDS, POINT_BYTES = 2e-9, 40  # for each value and embedding
