"""Classical newforms under their LMFDB labels.

Small spaces, their Hecke matrices and their q-expansions are PARI's, which uses the trace formula, so a match with one
is independent of the cohomology. The coefficient a_n is a linear form on the space, and is a_1 composed with T_n.
Large spaces come from our own cohomology in rank 2, which is far quicker there.
"""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import isqrt
from operator import mul

import numpy as np
from flint import nmod_mat, nmod_poly

from welltempered.arithmetic.arrays import widened
from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.character_orbits import CharacterOrbit, letters, root_trace
from welltempered.arithmetic.numbers import primes
from welltempered.arithmetic.pari import Gen, pari
from welltempered.errors import ComputationError, RequestError
from welltempered.family import Family, Operator
from welltempered.linalg.charpoly.multimodular import Residues
from welltempered.linalg.matrices import ExactMatrix
from welltempered.newforms.spaces import Newspace, newspace
from welltempered.systems.cyclotomic import first_images, lift_numerators
from welltempered.systems.elements import from_coordinates
from welltempered.systems.factoring import Factor, irreducible_factors
from welltempered.systems.hecke_fields import HeckeField
from welltempered.systems.krylov import in_powers, radical
from welltempered.systems.systems import HeckeSystem

DEFAULT_LIMIT = 1000
EASY_SIZE = 40  # up to this PARI is quick
PARI_SIZE = 150  # past this PARI is asked only if the user raises the limit
# Below this ratio of level to weight, the heights of the cohomology cost more than the trace formula.
OWN_LEVEL_RATIO = 10


def newform_limit(default: int = DEFAULT_LIMIT) -> int:
    """The largest `size` of a space of newforms that a search looks into."""
    wanted = os.environ.get("WELLTEMPERED_NEWFORM_LIMIT", "").strip() or str(default)
    if not (wanted.isascii() and wanted.isdecimal() and len(wanted) < 10):
        raise RequestError(f"WELLTEMPERED_NEWFORM_LIMIT is {wanted!r}: give a whole number, such as {DEFAULT_LIMIT}")
    return int(wanted)


def layers_of(matrix: Gen, field: BaseField) -> tuple[np.ndarray, int]:
    """The numerators and the denominator of a matrix from PARI's modular forms, where z is called t."""
    gp = pari()
    entries = gp("(m, d) -> Mat([Colrev(e, d) | e <- concat([Vec(c) | c <- Vec(liftall(m~))])])")(matrix, field.degree)
    denominator = gp.denominator(entries)
    flat = np.array([list(map(int, row)) for row in (entries * denominator).mattranspose()], object)
    return widened(flat.reshape(field.degree, *map(int, matrix.matsize())), 1), int(denominator)


class NewformSpace:
    """The new cusp forms of one weight, for the representative of a character orbit, whose modulus is the level."""

    def __init__(self, character: CharacterOrbit, weight: int) -> None:
        self.character, self.weight, self.field = character, weight, BaseField(0, character.order)
        self._parameters = [character.modulus, weight, pari().Mod(character.indices[0], character.modulus)]
        self._coefficients: dict[int, list[Gen]] = {}
        self._orbits: dict[tuple[int, ...], list[HeckeSystem]] = {}

    @property
    def label(self) -> str:
        """The LMFDB's label of the space."""
        return f"{self.character.modulus}.{self.weight}.{letters(self.character.number)}"

    @cached_property
    def dimension(self) -> int:
        """The dimension over Q."""
        return int(pari().mfdim(self._parameters, 0)) * self.field.degree

    @property
    def size(self) -> int:
        """The dimension over the character's field times the square root of its degree, which the cost follows."""
        return isqrt(self.dimension**2 // self.field.degree)

    @property
    def limit(self) -> int:
        """The largest size at which this kind of space is searched."""
        return newform_limit(PARI_SIZE)

    @cached_property
    def _space(self) -> Gen:
        return pari().mfinit(self._parameters, 0)

    @cached_property
    def _generator(self) -> ExactMatrix:
        """A combination of Hecke operators with distinct eigenvalues, which exists by multiplicity one."""

        def distinct(matrix: ExactMatrix) -> int:
            (image,) = first_images([Residues(matrix.numerators, matrix.denominator)], self.field)
            return int(radical(image.charpoly()).degree())

        generator = ExactMatrix.scalar(self.field, self.dimension // self.field.degree, 0)
        operators, found = (self._space.mfheckemat(l) for l in primes()), 1
        while found < generator.size:
            operator = ExactMatrix(self.field, *layers_of(next(operators), self.field))
            for c in (1, 2, 3):
                if (more := distinct(trial := generator + operator * c)) > found:
                    generator, found = trial, more
                    break
        return generator

    @cached_property
    def _factors(self) -> list[Factor]:
        return [f for f, _ in irreducible_factors(self._generator)]

    @cached_property
    def _fields(self) -> list[HeckeField]:
        return [HeckeField(self.field, from_coordinates(f)) for f in self._factors]

    @cached_property
    def _family(self) -> Family:
        eta, weight = self.character.representative, (self.weight - 2, 0) if self.weight > 2 else ()
        return Family(2, str(eta.modulus), eta.label, "GL", highest_weight=weight)

    def _radius(self, indices: Sequence[int]) -> int:
        """A generous form of Deligne's bound on these coefficients."""
        return int(2 * max(indices) ** ((self.weight + 1) // 2))

    def _lift(self, indices: list[int]) -> None:
        """Finds the coefficients a_n of every orbit for these n, as polynomials in the generator's eigenvalue."""
        rows = self._space.mfcoefs(max(indices)).mattranspose().vecextract([n + 1 for n in [1, *indices]])
        forms = Residues(*layers_of(rows.mattranspose(), self.field))
        generator, size = Residues(self._generator.numerators, self._generator.denominator), self._generator.size

        def image(p: int, root: int) -> list[nmod_poly]:
            first, *others = (nmod_mat([row], p) for row in forms.at(p, root).tolist())
            minimal, values = in_powers(generator.at(p, root), first, others)
            if minimal.degree() < size:
                raise ZeroDivisionError
            return [value for value in values if value is not None]

        lifted = lift_numerators(self.field, self._factors, self._radius(indices), image)
        self._coefficients.update((n, [from_coordinates(row[i]) for row in lifted]) for i, n in enumerate(indices))

    def orbits(self, indices: tuple[int, ...]) -> list[HeckeSystem]:
        """For each Galois orbit of newforms, the system of its coefficients a_n for these n, which are distinct."""
        if indices not in self._orbits:
            if missing := sorted(set(indices) - set(self._coefficients)):
                self._lift(missing)
            columns = {Operator(str(n), 0, "Tm"): n for n in indices}
            self._orbits[indices] = [
                HeckeSystem(self._family, field, {op: self._coefficients[n][i] for op, n in columns.items()})
                for i, field in enumerate(self._fields)
            ]
        return self._orbits[indices]

    def traces(self, length: int) -> list[tuple[int, ...]]:
        """For each orbit, the traces to Q of a_1, ..., a_length."""
        weights = [root_trace(self.field.order, j) for j in range(self.field.degree)]
        orbits = self.orbits(tuple(range(1, length + 1)))
        return [tuple(int(sum(map(mul, weights, trace))) for trace in orbit.traces) for orbit in orbits]

    @cached_property
    def newforms(self) -> tuple["Newform", ...]:
        """The Galois orbits of newforms in the LMFDB's order, which is by the traces of a_1, a_2, a_3, ..."""
        if not self.dimension:
            return ()
        degrees, length = [len(f) - 1 for f in self._factors], 2
        traces: Sequence[tuple[int, ...]] = [(degree,) for degree in degrees]
        while len(set(traces)) < len(traces):
            length *= 2
            traces = self.traces(length)
        order = sorted(range(len(degrees)), key=traces.__getitem__)
        return tuple(Newform(f"{self.label}.{letters(n)}", self, i, degrees[i]) for n, i in enumerate(order))


class OwnNewformSpace(NewformSpace):
    """A space of newforms that comes from our own cohomology. It has coefficients at primes only."""

    @property
    def limit(self) -> int:
        return newform_limit()

    @cached_property
    def _own(self) -> Newspace:
        return newspace(self._family)

    def orbits(self, indices: tuple[int, ...]) -> list[HeckeSystem]:
        if indices not in self._orbits:
            operators = [Operator(str(l), 1, "T" if self.character.modulus % l else "U") for l in indices]
            self._orbits[indices] = self._own.systems(range(len(self._own.orbits)), operators)
        return self._orbits[indices]

    @cached_property
    def newforms(self) -> tuple["Newform", ...]:
        if sum(form.degree for form in self._own.forms) * self.field.degree != self.dimension:
            raise ComputationError(f"the newforms {self.label} do not have the dimension that the trace formula gives")
        return tuple(Newform(form.label, self, form.index, form.degree) for form in self._own.forms)


@dataclass(frozen=True)
class Newform:
    """A Galois orbit of newforms."""

    label: str
    space: NewformSpace
    index: int  # among the space's `orbits`
    degree: int  # of its field, over the field of its character

    def coefficients(self, indices: tuple[int, ...]) -> HeckeSystem:
        """The system of its coefficients a_n, in the order of these distinct n."""
        return self.space.orbits(indices)[self.index]


@lru_cache(maxsize=512)
def newform_space(character: CharacterOrbit, weight: int) -> NewformSpace:
    """The newforms of a weight and a character orbit, from PARI or from our cohomology, whichever is quicker.

    >>> from welltempered.arithmetic.character_orbits import orbit_from_label
    >>> [(f.label, f.coefficients((2, 3)).numerators) for f in newform_space(orbit_from_label("37.a"), 2).newforms]
    [('37.2.a.a', (-2, -3)), ('37.2.a.b', (0, 1))]
    """
    space = NewformSpace(character, weight)
    is_ours = space.size > EASY_SIZE and space.dimension <= max(DEFAULT_LIMIT, newform_limit(0))
    return OwnNewformSpace(character, weight) if is_ours and character.modulus >= OWN_LEVEL_RATIO * weight else space
