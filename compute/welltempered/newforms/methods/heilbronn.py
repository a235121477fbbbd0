"""Classical eigenvalues from Heilbronn's matrices on Manin symbols. One call of a kernel takes many primes."""

from collections.abc import Iterator, Sequence

import numpy as np

from welltempered.cochains.cochains import Bases
from welltempered.estimates import HUGE, Estimate
from welltempered.family import Family, Operator
from welltempered.linalg.modular import modular
from welltempered.newforms.classical.costs import prime_seconds
from welltempered.newforms.classical.manin import Lattices, heilbronn_terms, manin_space
from welltempered.newforms.methods.method import EigenvalueMethod
from welltempered.newforms.scope import is_classical
from welltempered.runtime import in_parallel, report

MOST_PRIME = 2**30  # the kernels keep its matrices in machine words
LATTICES = 2**11  # in one call of the kernel
ENTRIES = 2**22  # of the sums that one call makes, unless it has only one prime


def _batches(primes: Sequence[int], most_rows: int) -> Iterator[tuple[int, tuple[Lattices, ...]]]:
    """The lattices of these primes in runs, each with the place of its first prime."""
    batch, first, room = list[Lattices](), 0, LATTICES
    for place, l in enumerate(primes):
        start = 0
        while start <= l:
            if not room or len(batch) >= most_rows:
                yield first, tuple(batch)
                batch, first, room = [], place, LATTICES
            last = min(start + room, l + 1)
            batch.append(Lattices(l, start, last, place - first))
            start, room = last, room - (last - start)
    yield first, tuple(batch)


class ByHeilbronn(EigenvalueMethod):
    """Serves rank 2 over Z, whose eigenvectors are in the coordinates of a `ManinSpace`."""

    @staticmethod
    def applies(family: Family) -> bool:
        return is_classical(family)

    @staticmethod
    def estimate(family: Family, operator: Operator) -> Estimate:
        if operator.norm >= MOST_PRIME:
            return Estimate(HUGE, 0)
        return Estimate(prime_seconds(family, operator.norm), 0)

    def images(self, operator: Operator, eigenvectors: Sequence[Bases]) -> list[np.ndarray]:
        return [rows[0] for rows in self.all_images([operator], eigenvectors)]

    def all_images(self, operators: Sequence[Operator], eigenvectors: Sequence[Bases]) -> list[np.ndarray]:
        space, z, residues = manin_space(self.family), eigenvectors[0].cocycles, [each.residue for each in eigenvectors]
        # The cocycle has small coordinates, which are the same modulo every prime.
        places = np.column_stack([np.zeros(len(z.cells), np.int64), z.values[:, 0]])

        def moved(batch: tuple[int, tuple[Lattices, ...]]) -> tuple[int, list[np.ndarray]]:
            first, lattices = batch
            return first, space.images(z.cells, places, heilbronn_terms(lattices), len(lattices), residues)

        totals = [np.zeros((len(operators), each.dimension), np.uint32) for each in eigenvectors]
        batches = _batches([operator.norm for operator in operators], ENTRIES // (space.size * len(residues)) + 1)
        for first, images in in_parallel(moved, batches):
            report("eigenvalues", first, len(operators))
            for total, image, each in zip(totals, images, eigenvectors, strict=True):
                modular.add_product(total[first : first + len(image)], image, each.cycles.values, each.residue.p)
        return totals
