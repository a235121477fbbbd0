"""The boxes of the tabs for eigenspaces and for spaces."""

from dataclasses import replace

from welltempered.errors import RequestError
from welltempered.family import MARKS
from welltempered.reading.ranges import Ranges
from welltempered.reading.typed import shown
from welltempered_catalogue.site.catalogue import as_list
from welltempered_catalogue.site.search import characters, fields, summands
from welltempered_catalogue.site.search.numbers import read_ranges, within
from welltempered_catalogue.site.search.query import LISTED, Condition, Sql, on_eigenspaces, or_undecided
from welltempered_catalogue.site.search.reader import Reader, chosen, flag
from welltempered_db.keys import marks_of

MATCHES = ("unique", "ambiguous", "unmatched", "cut short")
NO_MARK = "none"
# The menus that choose among series: the name of each, and its column.
_MENUS = {
    "group": ("Group", "linear_group"),
    "subgroup": ("Subgroup", "subgroup"),
    "over": ("Over", "coefficient_ring"),
}
_LARGEST_SMALL_PRIME = 2**53
_LIFT_UNKNOWN = "it is not known whether the system lifts to characteristic 0"


class SpaceReader(Reader):
    """Reads the boxes for eigenspaces, and for spaces. A space fits when one of its eigenspaces does."""

    BOXES = (
        *("rank", "ring", "level", "character", "weight", "degree", "eigenvalues", "modulus", "summand", "cuspidal"),
        *("self_dual", "field", "field_degree", "dimension", "q", "group", "subgroup", "over", "match", "torsion"),
        *("mark", "lifts"),
    )

    def menus(self) -> dict[str, list[str]]:
        """For each box with a menu, the values that the stored spaces have."""
        own = {box: list(dict.fromkeys(row[column] for row in self._samples)) for box, (_, column) in _MENUS.items()}
        return {**super().menus(), **own, "match": list(MATCHES), "mark": [*MARKS, NO_MARK]}

    def _menu(self, box: str, typed: str) -> None:
        name, column = _MENUS[box]
        self._keep_series(column, chosen(typed, name, self.menus()[box]))

    def group(self, typed: str) -> None:
        """Keep to SL or to GL."""
        self._menu("group", typed)

    def subgroup(self, typed: str) -> None:
        """Keep to one type of congruence subgroup."""
        self._menu("subgroup", typed)

    def over(self, typed: str) -> None:
        """Keep to one ring of coefficients."""
        self._menu("over", typed)

    def mark(self, typed: str) -> None:
        """Keep to the families that have one mark, such as irreducible, or that have none."""
        (name,) = chosen(typed, "Mark", self.menus()["mark"])
        self.query.series = [sample for sample in self.query.series if name in (marks_of(sample) or [NO_MARK])]

    def lifts(self, typed: str) -> None:
        """Ask whether a system modulo p lifts to characteristic 0."""
        test = "+e.characteristic > 0 AND e.no_lift != ?"
        self._add(on_eigenspaces(test, flag(typed, "Lifts to characteristic 0"), doubt=_LIFT_UNKNOWN))
        self.query.series = [sample for sample in self.query.series if sample["coefficient_ring"] != "Q"]

    def character(self, typed: str) -> None:
        """Keep to some orbits of characters."""
        wanted = characters.read(typed)
        self.query.need = replace(self.query.need, characters=wanted)
        self._add(*characters.conditions(wanted))

    def degree(self, typed: str) -> None:
        """Keep to some degrees of the cohomology."""
        self.query.degrees = read_ranges(typed, "Degree")

    def field(self, typed: str) -> None:
        """Ask for a Hecke field."""
        self._add(fields.of_eigenspaces(self._catalogue, typed))

    def field_degree(self, typed: str) -> None:
        """Ask for the degree of the Hecke field over the base field."""
        self._add(on_eigenspaces(within("e.field_degree", read_ranges(typed, "Field degree"))))

    def _of_match(self, condition: Condition) -> None:
        """Add a condition on the outcome of the search for representations, which an unfinished one leaves open."""
        check = or_undecided(condition.check, summands.IS_UNSEARCHED)
        self._add(replace(condition, check=check, doubt=summands.UNSEARCHED))

    def cuspidal(self, typed: str) -> None:
        """Ask whether it is a cuspidal candidate."""
        self._of_match(on_eigenspaces("e.cuspidal_candidate = ?", flag(typed, "Cuspidal candidate")))

    def self_dual(self, typed: str) -> None:
        """Ask whether it is its own dual."""
        doubt = "the stored operators do not tell whether it is self-dual"
        self._add(on_eigenspaces("e.self_dual = ?", flag(typed, "Self-dual"), doubt=doubt))

    def match(self, typed: str) -> None:
        """Ask how the search for representations ended."""
        if typed not in MATCHES:
            raise RequestError(f"Match {shown(typed)} is not known: give {', '.join(MATCHES)}")
        self._of_match(on_eigenspaces("e.match_status = ?", typed))

    def summand(self, typed: str) -> None:
        """Ask for some summands of a representation that fits."""
        self._add(*summands.conditions(self._catalogue, typed))

    def torsion(self, typed: str) -> None:
        """Ask for torsion at one of some primes."""
        primes = read_ranges(typed, "Torsion prime")
        if self.query.table == "spaces":
            self._add(_with_torsion(primes))
            self._keep_series("coefficient_ring", ["Z", "ZS"])
            return
        test = f"(e.torsion_prime NOT NULL OR e.no_lift = 1) AND {within('+e.characteristic', primes)}"
        self._add(on_eigenspaces(test, doubt=_LIFT_UNKNOWN))
        self.query.series = [sample for sample in self.query.series if sample["coefficient_ring"] != "Q"]


def _with_torsion(primes: Ranges) -> Condition:
    """The condition that a space over Z has torsion at one of these primes.

    A prime past 2^53 has no number column: it is found by name, or by a range without an end.
    """
    takes_all_large = any(span.high is None and (span.low or 0) <= _LARGEST_SMALL_PRIME for span in primes.spans)
    large = f"t.small_prime IS NULL AND (? OR t.prime {LISTED})"
    test = f"(({within('t.small_prime', primes)}) OR ({large}))"
    parameters = (takes_all_large, as_list(map(str, primes.named)))
    check = Sql(f"EXISTS (SELECT 1 FROM torsion_primes t WHERE t.space = s.label AND {test})", parameters)
    return Condition(check, Sql(f"SELECT space FROM torsion_primes t WHERE {test}", parameters), "spaces")
