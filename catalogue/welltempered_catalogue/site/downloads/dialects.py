"""How PARI/GP, Sage and Magma write fields, lists and matrices. All three read the stored polynomials as they are."""

import json
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import ClassVar, Literal

from welltempered.arithmetic.base_fields import BaseField, polynomial_text

Value = str | Sequence["Value"]  # code, or a list
RingName = Literal["K", "L", "Kx", "Ky", "LX"]


class Dialect(ABC):
    """The writer of one file in one language. Its methods give lines of code.

    `base_field` defines K and z, and `hecke_field` defines L and y. Polynomials are in x over K, or in X over L.
    """

    name: ClassVar[str]
    extension: ClassVar[str]
    comment_mark: ClassVar[str]
    caveat: ClassVar[str] = ""
    assignment: ClassVar[str] = "{} = {}"
    brackets: ClassVar[tuple[str, str]] = ("[", "]")
    appending: ClassVar[str]
    forgetting: ClassVar[str]
    in_ring: ClassVar[str] = "{ring}({value})"

    def __init__(self) -> None:
        self.assigned: set[str] = set()  # the names that the file has defined so far

    def comment(self, text: str) -> str:
        """A comment, which may have several lines."""
        return "\n".join(f"{self.comment_mark} {line}".rstrip() for line in text.splitlines())

    def text(self, words: str) -> str:
        """A string that holds these words."""
        return json.dumps(words)

    def code(self, value: Value) -> str:
        """An expression for a value, in which lists may be nested."""
        if isinstance(value, str):
            return value
        return self.brackets[0] + ", ".join(map(self.code, value)) + self.brackets[1]

    def assign(self, name: str, value: Value) -> str:
        """The statement that gives a name its value."""
        self.assigned.add(name)
        return self.assignment.format(name, self.code(value))

    def append(self, name: str, value: Value) -> str:
        """The statement that adds a value to the end of a list."""
        return self.appending.format(name=name, value=self.code(value))

    def forget(self, name: str) -> str:
        """The statement that takes from a name any value that another file gave it."""
        return self.forgetting.format(name=name)

    def element(self, ring: RingName, value: str) -> str:
        """An expression for a stored value, as an element of one of the rings that were defined last."""
        return self.in_ring.format(ring=ring, value=value)

    @abstractmethod
    def base_field(self, field: BaseField, is_integral: bool = False) -> Iterable[str]:
        """The statements that define K, z and x."""

    @abstractmethod
    def hecke_field(self, polynomial: str) -> Iterable[str]:
        """The statements that define `field_polynomial`, L, y and X."""

    @abstractmethod
    def matrix(self, rows: list[list[str]]) -> str:
        """An expression for a square matrix over K."""


class Gp(Dialect):
    """PARI/GP. It has no rings, so a value is only multiplied by the 1 of its prime field, and K and L stay free."""

    name, extension, comment_mark = "PARI/GP", "gp", "\\\\"
    assignment = "{} = {};"
    appending = "{name} = concat({name}, [{value}]);"
    # A name without a value would be a polynomial, which most functions take without complaint.
    forgetting = '{name} = (() -> error("this entry has no {name}"));'
    _characteristic = 0

    def element(self, ring: RingName, value: str) -> str:
        return f"Mod(1, {self._characteristic})*({value})" if self._characteristic else value

    def base_field(self, field: BaseField, is_integral: bool = False) -> Iterable[str]:
        self._characteristic = field.characteristic
        # With a variable to compare with, varhigher gives the X that it gave before, and so all files share one.
        yield "x = 'x; y = 'y; z = 'z; X = varhigher(\"X\", 'x);"
        if field.degree > 1:
            yield f"z = Mod({self.element('K', 'z')}, {self.element('K', polynomial_text(field.modulus, 'z'))});"
        else:
            yield f"z = {self.element('K', str(-field.modulus[0]))};"

    def hecke_field(self, polynomial: str) -> Iterable[str]:
        self.assigned.add("field_polynomial")
        yield f"y = 'y; field_polynomial = {self.element('Ky', polynomial)};"
        if polynomial != "y":
            yield f"y = Mod({self.element('Ky', 'y')}, field_polynomial);"

    def matrix(self, rows: list[list[str]]) -> str:
        return self.element("K", f"Mat([{'; '.join(map(', '.join, rows))}])")


class Sage(Dialect):
    """Sage, with its preparser."""

    name, extension, comment_mark = "Sage", "sage", "#"
    appending = "{name}.append({value})"
    forgetting = "if '{name}' in globals(): del {name}"

    def base_field(self, field: BaseField, is_integral: bool = False) -> Iterable[str]:
        p = field.characteristic
        if field.degree == 1:
            yield f"K = {f'GF({p})' if p else 'ZZ' if is_integral else 'QQ'}; z = K({-field.modulus[0]})"
        elif p:
            yield f"K.<z> = GF({p}^{field.degree}, modulus={list(field.modulus)})"
        else:
            yield f"K.<z> = CyclotomicField({field.order})"
        yield "Kx.<x> = K[]"

    def hecke_field(self, polynomial: str) -> Iterable[str]:
        self.assigned.add("field_polynomial")
        yield f"Ky.<y> = K[]; field_polynomial = Ky({polynomial})"
        yield "L = K" if polynomial == "y" else "L.<y> = K.extension(field_polynomial)"
        yield "LX.<X> = L[]"

    def matrix(self, rows: list[list[str]]) -> str:
        return f"matrix(K, {self.code(rows)})"


class Magma(Dialect):
    """Magma."""

    name, extension, comment_mark = "Magma", "m", "//"
    caveat = "Not run: files of this form have never been tried in Magma."
    assignment = "{} := {};"
    brackets = ("[* ", " *]")
    appending = "Append(~{name}, {value});"
    forgetting = "if assigned {name} then delete {name}; end if;"
    in_ring = "{ring}!({value})"

    def base_field(self, field: BaseField, is_integral: bool = False) -> Iterable[str]:
        p = field.characteristic
        if field.degree == 1:
            ring = f"GF({p})" if p else "Integers()" if is_integral else "Rationals()"
            yield f"K := {ring}; z := K!({-field.modulus[0]});"
        elif p:
            yield f"K<z> := ext<GF({p}) | Polynomial(GF({p}), {list(field.modulus)})>;"
        else:
            yield f"K<z> := CyclotomicField({field.order});"
        yield "Kx<x> := PolynomialRing(K);"

    def hecke_field(self, polynomial: str) -> Iterable[str]:
        self.assigned.add("field_polynomial")
        yield f"Ky<y> := PolynomialRing(K); field_polynomial := Ky!({polynomial});"
        yield "L := K;" if polynomial == "y" else "L<y> := ext<K | field_polynomial>;"
        yield "LX<X> := PolynomialRing(L);"

    def matrix(self, rows: list[list[str]]) -> str:
        return f"Matrix(K, {len(rows)}, {len(rows)}, [K | {', '.join(map(', '.join, rows))}])"


DIALECTS: dict[str, type[Gp | Sage | Magma]] = {Gp.extension: Gp, Sage.extension: Sage, Magma.extension: Magma}
