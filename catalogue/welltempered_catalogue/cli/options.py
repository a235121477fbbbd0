"""The flags that commands share. Their values stay text: `welltempered.request` reads and checks them."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from welltempered.routes.table import methods

Function = TypeVar("Function", bound=Callable[..., Any])


def _list_option(flag: str, help: str) -> Callable[[Any], Any]:
    """Given twice, a list is joined. Click would drop the first."""

    def joined(context: click.Context, option: click.Parameter, values: tuple[str, ...]) -> str | None:
        return ",".join(values) if values else None

    return click.option(flag, metavar="LIST", multiple=True, callback=joined, help=help)


RANK = click.option("--rank", metavar="N", help="The n of GL_n.")
RING = click.option(
    "--ring",
    metavar="RING",
    help="The matrices' entries: Z, Q(sqrt(-5)), 2.0.4.1, w^3-w^2+1, or quaternions such as (-1,7).  [default: Z]",
)
AS_JSON = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a readable table.")
LIMITS = (
    click.option("--limit-time", metavar="TIME", help="Refuse or stop longer work.  [default: refuse past 24h]"),
    click.option("--limit-memory", metavar="SIZE", help="Refuse or stop larger work.  [default: all there is]"),
    click.option("--limit-count", metavar="N", help="Refuse a longer list or range.  [default: 100000]"),
)
KS = _list_option("--k", "Only a(l,k) and a(l,n-k) of the forms, for these k.  [default: all]")
LONG_CYCLE_PRIMES = _list_option("--long-cycle-primes", "In rank 4, the only primes for forms whose cycle is long.")
LFUNCTION = click.option("--lfunction", is_flag=True, default=None, help="Add the forms' L-functions.")
_LEVELS = (
    RANK,
    _list_option("--level", "Levels, such as 53, 2-7 or 11,13,20-30.  [default: 1]"),
    _list_option(
        "--character",
        "trivial, all (one from each Galois orbit), or labels such as 7.3 and 7.d.  [default: trivial]",
    ),
)
_WEIGHTS = (
    _list_option("--weight", "In rank 2, weights k, such as 12 or 2-24: coefficients in Sym^(k-2)."),
    _list_option("--sym", "The g of coefficients in Sym^g, such as 4 or 0-20."),
    click.option("--highest-weight", metavar="W", help="Coefficients of this highest weight, such as 2,1,0."),
)
_REQUEST = (
    *_LEVELS,
    _list_option("--degree", "Cohomological degrees.  [default: 0 to the vcd]"),
    _list_option(
        "--primes",
        "The l of T(l,k), or none. A range leaves out those that divide the level.  "
        "[default: 2-7, unless another operator is named]",
    ),
    _list_option("--k", "The k of T(l,k) and U(l,k).  [default: 1 to n, or to 2n over quaternions]"),
    _list_option("--tm", "The m of T_m, the sum over all sublattices of index m."),
    _list_option("--u-primes", "The l of U(l,k), which divide the level."),
    _list_option("--diamond", "The d of diamond operators <d>."),
    click.option("--matrix", metavar="A", multiple=True, help="T_a for a matrix such as diag(1,4) or [1,2;0,4]."),
    click.option("--group", metavar="SL|GL", help="[default: SL over Z, else GL]"),
    click.option(
        "--subgroup",
        metavar="NAME",
        help="gamma0, gamma1, principal, iwahori, parabolic(1,2) or gens([1,1;0,1]/[2,0;0,1]).  [default: gamma0]",
    ),
    *_WEIGHTS,
    click.option("--over", metavar="FIELD", help="Q (with the character's values), F31991 or Z.  [default: Q]"),
    click.option(
        "--fast",
        is_flag=True,
        default=None,
        help="With --over Z, find only the torsion away from the primes that divide a stabiliser's order.",
    ),
    click.option(
        "--irreducible",
        is_flag=True,
        default=None,
        help="With --over Fp, take the irreducible module of the highest weight, and not the dual Weyl module.",
    ),
    click.option(
        "--steinberg",
        is_flag=True,
        default=None,
        help="With --over Z or Fp, take the Steinberg homology H_1 and H_0 for the degrees vcd - 1 and vcd.",
    ),
    RING,
    click.option("--method", metavar="|".join(methods()), help="[default: flow]"),
    click.option("--no-galois", is_flag=True, default=None, help="Stop at the characteristic polynomials."),
    *LIMITS,
)


def with_options(*options: Callable[[Any], Any]) -> Callable[[Function], Function]:
    """One decorator for several options, which --help lists in this order."""

    def decorate(function: Function) -> Function:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


def request_options(function: Function) -> Function:
    """Add the flags of `hecke` and `fill`, as keywords for `parse_request`. Those not given are None or empty."""
    return with_options(*_REQUEST)(function)


def form_options(function: Function) -> Function:
    """Add the flags of `forms`, as keywords for `parse_forms`."""
    primes = _list_option(
        "--primes",
        "Good and bad primes, or none.  [default: 2-100, or 2-7 if they are dear; with --lfunction, all it needs]",
    )
    return with_options(*_LEVELS, *_WEIGHTS, RING, primes, KS, LONG_CYCLE_PRIMES, LFUNCTION, *LIMITS)(function)
