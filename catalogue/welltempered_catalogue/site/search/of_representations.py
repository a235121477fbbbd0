"""The boxes of the tab for Galois representations."""

import re

from welltempered.reading.typed import plain, whole_numbers
from welltempered_catalogue.site.catalogue import as_list
from welltempered_catalogue.site.search import characters, fields, levels, summands, text
from welltempered_catalogue.site.search.numbers import read_ranges, within
from welltempered_catalogue.site.search.query import LISTED, Condition, Sql
from welltempered_catalogue.site.search.reader import Reader, chosen_rings, flag

_IRREDUCIBLE = {"irreducible": "yes", "reducible": "no"}


class RepresentationReader(Reader):
    """Reads the boxes for representations: a rank is a dimension, a level a conductor, a character a determinant."""

    BOXES = (
        *("rank", "ring", "level", "character", "hodge_tate", "irreducible", "eigenvalues", "modulus", "summand"),
        *("self_dual", "field", "field_degree", "q", "dimension"),
    )

    def menus(self) -> dict[str, list[str]]:
        """The base fields that the stored representations have."""
        catalogue = self._catalogue
        fields = catalogue.remember("base fields", lambda: catalogue.distinct("galois_representations", "base_field"))
        return {"ring": fields}

    def _test(self, subject: str, test: str, *parameters: object) -> None:
        """Add a test of a column that is NULL where the subject is not known."""
        self._add(Condition(Sql(test, parameters), doubt=f"{subject} is not known"))

    def rank(self, typed: str) -> None:
        """Ask for a dimension."""
        self._add(Condition(Sql(within("r.dimension", read_ranges(typed, "Dimension")))))

    dimension = rank

    def ring(self, typed: str) -> None:
        """Ask for the field whose Galois group is represented."""
        named = chosen_rings(typed, "Base field", self.menus()["ring"])
        self._indexed("base_field", f"{{}} {LISTED}", as_list(named), doubt="the base field is not known")

    def level(self, typed: str) -> None:
        """Ask for a conductor. Only its norm is stored."""
        wanted = levels.read(self._catalogue, typed, "Conductor", self.menus()["ring"])
        self._indexed("conductor", within("{}", wanted.norms), doubt="the conductor is not known")
        if wanted.ideals:
            self.query.remarks.append("Conductors are compared by their norms.")

    def character(self, typed: str) -> None:
        """Ask for the character of finite order in the determinant."""
        wanted = characters.read(typed)
        if isinstance(wanted, tuple):
            labels = as_list(characters.primitive_labels(wanted))
            self._test("the determinant", f"r.determinant_character {LISTED}", labels)
        elif wanted != "all":
            self._test("the determinant", f"r.determinant_character {'=' if wanted == 'trivial' else '!='} '1.1'")

    def hodge_tate(self, typed: str) -> None:
        """Ask for Hodge-Tate weights, in any order: one list, or one for each embedding."""
        parts = re.split(r" ?[;/] ?", plain(typed).strip("{}"))
        listed = [",".join(map(str, sorted(whole_numbers(part, "Hodge-Tate weights", "0,1,2")))) for part in parts]
        stored_as = ";".join(listed) if len(set(listed)) > 1 else listed[0]
        self._test("a Hodge-Tate weight", "r.hodge_tate = ?", stored_as)

    def irreducible(self, typed: str) -> None:
        """Ask whether it is irreducible."""
        self._test("irreducibility", "r.irreducible = ?", flag(typed, "Irreducible"))

    def self_dual(self, typed: str) -> None:
        """Ask whether it is its own dual, up to a power of eps."""
        self._test("the dual", "r.self_dual = ?", flag(typed, "Self-dual"))

    def field(self, typed: str) -> None:
        """Ask for the field of the traces."""
        self._add(fields.of_representations(typed))

    def field_degree(self, typed: str) -> None:
        """Ask for the degree of that field over Q."""
        self._test("the coefficient field", within("r.coefficient_degree", read_ranges(typed, "Field degree")))

    def summand(self, typed: str) -> None:
        """Ask for some summands."""
        self._add(*summands.conditions(self._catalogue, typed, of_eigenspaces=False))

    def q(self, typed: str) -> None:
        """Ask for words: a kind of summand, `irreducible`, or a part of the label or the name."""
        for word in re.findall(r'"([^"]+)"', text.checked_words(typed).lower()):
            if word in _IRREDUCIBLE:
                self.irreducible(_IRREDUCIBLE[word])
            elif word in summands.KINDS:
                self.summand(word)
            else:
                pattern = "%".join(re.sub(r"[\\_%]", r"\\\g<0>", word).split())
                forms = "coalesce((SELECT group_concat(label, ' ') FROM forms WHERE representation = r.label), '')"
                test = rf"r.label || ' ' || r.name || ' ' || {forms} LIKE ? ESCAPE '\'"
                self._add(Condition(Sql(test, (f"%{pattern}%",))))
