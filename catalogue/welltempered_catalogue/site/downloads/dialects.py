"""How PARI/GP, Sage and Magma write fields, lists and matrices. All three read the stored polynomials as they are."""

import json
from collections.abc import Iterable, Sequence

from welltempered.arithmetic.base_fields import BaseField, polynomial_text

Value = str | Sequence["Value"]  # code, or a list


class Dialect:
    """`base_field` defines K and z, and `hecke_field` defines L and y. Polynomials are in x over K, or X over L."""

    name: str
    extension: str
    comment_mark: str
    caveat = ""
    assignment = "{} = {}"
    brackets = ("[", "]")
    appending: str
    in_ring = "{ring}({value})"

    def comment(self, text: str) -> str:
        return "\n".join(f"{self.comment_mark} {line}".rstrip() for line in text.splitlines())

    def text(self, words: str) -> str:
        return json.dumps(words)

    def code(self, value: Value) -> str:
        if isinstance(value, str):
            return value
        return self.brackets[0] + ", ".join(map(self.code, value)) + self.brackets[1]

    def assign(self, name: str, value: Value) -> str:
        return self.assignment.format(name, self.code(value))

    def append(self, name: str, value: Value) -> str:
        return self.appending.format(name=name, value=self.code(value))

    def element(self, ring: str, value: str) -> str:
        """A stored value as an element of K, L, Kx, Ky or LX."""
        return self.in_ring.format(ring=ring, value=value)

    def base_field(self, field: BaseField, is_integral: bool = False) -> Iterable[str]:
        raise NotImplementedError

    def hecke_field(self, polynomial: str) -> Iterable[str]:
        raise NotImplementedError

    def matrix(self, rows: list[list[str]]) -> str:
        raise NotImplementedError


class Gp(Dialect):
    """GP has no rings, so K and the others are their elements 1."""

    name, extension, comment_mark = "PARI/GP", "gp", "\\\\"
    assignment = "{} = {};"
    appending = "{name} = concat({name}, [{value}]);"
    in_ring = "{ring}*({value})"

    def base_field(self, field: BaseField, is_integral: bool = False) -> Iterable[str]:
        one = f"Mod(1, {field.characteristic})" if field.characteristic else "1"
        yield f"x = 'x; y = 'y; z = 'z; X = varhigher(\"X\"); K = {one};"
        if field.degree > 1:
            yield f"z = Mod(K*z, K*({polynomial_text(field.modulus, 'z')}));"
        else:
            yield f"z = K*({-field.modulus[0]});"
        yield "Kx = Ky = K;"

    def hecke_field(self, polynomial: str) -> Iterable[str]:
        yield f"y = 'y; field_polynomial = Ky*({polynomial}); L = LX = K;"
        if polynomial != "y":
            yield "y = Mod(K*y, field_polynomial);"

    def matrix(self, rows: list[list[str]]) -> str:
        return f"K*Mat([{'; '.join(map(', '.join, rows))}])"


class Sage(Dialect):
    name, extension, comment_mark = "Sage", "sage", "#"
    appending = "{name}.append({value})"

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
        yield f"Ky.<y> = K[]; field_polynomial = Ky({polynomial})"
        yield "L = K" if polynomial == "y" else "L.<y> = K.extension(field_polynomial)"
        yield "LX.<X> = L[]"

    def matrix(self, rows: list[list[str]]) -> str:
        return f"matrix(K, {self.code(rows)})"


class Magma(Dialect):
    name, extension, comment_mark = "Magma", "m", "//"
    caveat = "Not run: files of this form have never been tried in Magma."
    assignment = "{} := {};"
    brackets = ("[* ", " *]")
    appending = "Append(~{name}, {value});"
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
        yield f"Ky<y> := PolynomialRing(K); field_polynomial := Ky!({polynomial});"
        yield "L := K;" if polynomial == "y" else "L<y> := ext<K | field_polynomial>;"
        yield "LX<X> := PolynomialRing(L);"

    def matrix(self, rows: list[list[str]]) -> str:
        return f"Matrix(K, {len(rows)}, {len(rows)}, [K | {', '.join(map(', '.join, rows))}])"


DIALECTS = {dialect.extension: dialect for dialect in (Gp(), Sage(), Magma())}
