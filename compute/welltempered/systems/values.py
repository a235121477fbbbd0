"""The eigenvalues of a system, where they are kept as coordinates or as texts. PARI's numbers are made on demand."""

from collections.abc import Iterable, Iterator, Mapping

from welltempered.errors import ComputationError
from welltempered.family import Operator
from welltempered.systems.hecke_fields import HeckeField, Number
from welltempered.systems.quotients import Flat, Quotient, read_quotient
from welltempered.systems.writing import written


class Stored(Mapping[Operator, Number]):
    """Eigenvalues as they are written. Each is read when it is first asked for, unless its coordinates are given."""

    def __init__(
        self, field: HeckeField, texts: Mapping[Operator, str], quotients: dict[Operator, Quotient] | None = None
    ) -> None:
        self.texts, self._field, self._quotients = texts, field, {} if quotients is None else quotients
        self._numbers: dict[Operator, Number] = {}

    def __getitem__(self, operator: Operator) -> Number:
        if operator not in self._numbers:
            self._numbers[operator] = self._field.number(self.texts[operator])
        return self._numbers[operator]

    def __contains__(self, operator: object) -> bool:
        return operator in self.texts

    def __iter__(self) -> Iterator[Operator]:
        return iter(self.texts)

    def __len__(self) -> int:
        return len(self.texts)

    def quotient(self, operator: Operator) -> Quotient:
        """One of them by its coordinates, in characteristic 0."""
        if (found := self._quotients.get(operator)) is None:
            found = self._quotients[operator] = read_quotient(self._field.written, self.texts[operator])
        return found

    def only(self, operators: Iterable[Operator]) -> "Stored":
        """Those of some operators."""
        return Stored(self._field, {each: self.texts[each] for each in operators}, self._quotients)


class Computed(Mapping[Operator, Number]):
    """Integral eigenvalues in characteristic 0. Each is a whole numerator over f', or lies in Z[z]."""

    def __init__(self, field: HeckeField, quotients: dict[Operator, Quotient]) -> None:
        self._field, self._quotients = field, quotients
        self._numbers: dict[Operator, Number] = {}

    @classmethod
    def of_numbers(cls, field: HeckeField, numbers: Mapping[Operator, Number]) -> "Computed":
        """A copy of some eigenvalues, to which more can be added."""
        if isinstance(numbers, Computed):
            return numbers.only(numbers)
        values = cls(field, {})
        for operator, number in numbers.items():
            values[operator] = number
        return values

    def __getitem__(self, operator: Operator) -> Number:
        if operator not in self._numbers:
            self._numbers[operator] = self._field.of_quotient(self._quotients[operator])
        return self._numbers[operator]

    def __setitem__(self, operator: Operator, number: Number) -> None:
        if (found := self._field.as_quotient(number)).bottom != self._field.derivative:
            raise ComputationError(f"an eigenvalue of {operator.label} is no algebraic integer")
        self._quotients[operator], self._numbers[operator] = found, number

    def __contains__(self, operator: object) -> bool:
        return operator in self._quotients

    def __iter__(self) -> Iterator[Operator]:
        return iter(self._quotients)

    def __len__(self) -> int:
        return len(self._quotients)

    def lacks(self, operators: set[Operator]) -> set[Operator]:
        """Those of the operators whose eigenvalues it does not have."""
        return operators.difference(self._quotients)

    def learn(self, numerators: Mapping[Operator, Flat]) -> None:
        """Adds the eigenvalues that have these numerators, where it has none yet."""
        bottom = self._field.derivative
        self._quotients = {operator: Quotient(top, bottom) for operator, top in numerators.items()} | self._quotients

    def quotient(self, operator: Operator) -> Quotient:
        """One of them by its coordinates."""
        return self._quotients[operator]

    def only(self, operators: Iterable[Operator]) -> "Computed":
        """Those of some operators."""
        return Computed(self._field, {each: self._quotients[each] for each in operators})

    def written(self, stored_field: HeckeField) -> Stored:
        """The same as texts, in the field that is read from the text of their own."""
        found = written(self._field, list(self._quotients.values()))
        texts = dict(zip(self._quotients, (text for text, _ in found), strict=True))
        return Stored(stored_field, texts, dict(zip(self._quotients, (number for _, number in found), strict=True)))
