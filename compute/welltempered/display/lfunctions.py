"""An L-function for people, from the dictionary that its JSON holds."""

from collections.abc import Iterator, Mapping
from typing import Any

from welltempered.display.blocks import Block, Line, Table
from welltempered.display.words import complex_text, listed
from welltempered.lfunctions.results import Decimals

MOST_PRIMES = 3  # a higher derivative is written with its order


def _value_name(value: Mapping[str, Any]) -> str:
    order, (real, imaginary) = value["derivative"], value["s"]
    marks = "'" * order if order <= MOST_PRIMES else f"^({order})"
    return f"L{marks}({real:.12g}" + (
        f" {'-' if imaginary < 0 else '+'} {abs(imaginary):.12g}*i)" if imaginary else ")"
    )


def _ratio_row(ratio: Mapping[str, Any]) -> list[str]:
    name = f"Lambda({ratio['numerator']}) / Lambda({ratio['denominator']})"
    if ratio["value"] is None:
        return [name, "not recognised"]
    value = f"({ratio['value']}) * pi^{ratio['pi_power']}" if ratio["pi_power"] else ratio["value"]
    return [name, f"{value}  (recognised, not proved)"]


def _zero_rows(found: Mapping[str, Any]) -> Iterator[list[str]]:
    if found["zeros_complete"] is None:
        return
    yield ["zeros", listed(found["zero_decimals"]) or "none"]
    if found["zero_count"] is None:
        yield ["their count", "not found by the argument principle, so the list may not be complete"]
    else:
        verdict = "complete" if found["zeros_complete"] else "not complete"
        yield ["their count", f"{found['zero_count']} by the argument principle, so the list is {verdict}"]


def lfunction_blocks(found: Mapping[str, Any], is_one: bool) -> Iterator[Block]:
    """What was asked of the L-function under one embedding. The embedding is named unless it `is_one` of its own."""
    if not is_one:
        point = [f"{name} = {complex_text(found[name])}" for name in ("z", "y") if found[name][1] or name == "y"]
        yield Line([f"embedding {found['embedding']}, at {listed(point)}"], 1)
    rows = [
        ["root number", complex_text(found["root_number"])],
        ["order at the centre", str(found["central_order"])],
        ["leading coefficient", str(Decimals(*found["leading_decimals"]))],
        *([_value_name(value), str(Decimals(*value["value"]))] for value in found["values"]),
        *map(_ratio_row, found["ratios"]),
        *_zero_rows(found),
        ["justified", f"{found['digits']} decimal places, by the primes up to {found['terms']}"],
    ]
    yield Table([], rows, 1 if is_one else 2)
