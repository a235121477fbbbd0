"""The words under which a search by free text finds each entry."""

from collections.abc import Iterable, Iterator

from welltempered.results import ComplexResult, EigenspaceResult, FormResult, SpaceResult
from welltempered_db.tables.history import SearchTextRow


def complex_text(result: ComplexResult) -> SearchTextRow:
    """The words of a complex."""
    text = f"{result.label} well-tempered complex rank {result.rank} {result.ring} {result.operator.label}"
    return SearchTextRow(label=result.label, kind="complex", space=None, text=text)


def _text_in(space: SpaceResult, label: str, kind: str, own: Iterable[str]) -> SearchTextRow:
    """The words of a space or of one of its eigenspaces: those that name the space, and then its own."""
    family = space.family
    words = [label, kind, f"rank {family.rank} level {family.level} degree {space.degree}", family.subgroup]
    if not family.is_over_z:
        words.append(family.ring)
    if family.over == "Z":
        words.append("integral")
    words += family.marks
    text = " ".join(dict.fromkeys(word for word in (*words, *own) if word))
    return SearchTextRow(label=label, kind=kind, space=space.label, text=text)


def space_text(space: SpaceResult) -> SearchTextRow:
    """The words of a space."""
    words = [space.status, space.note]
    if space.torsion:
        words.append("torsion")
    elif not space.dimension:
        words.append("zero")
    return _text_in(space, space.label, "space", words)


def _eigenspace_words(eigenspace: EigenspaceResult) -> Iterator[str]:
    if eigenspace.self_dual:
        yield "self-dual"
    if eigenspace.torsion_prime:
        yield "torsion"
    yield from eigenspace.forms
    match = eigenspace.match
    if match is None:
        return
    yield from (match.status, match.note)
    if match.cuspidal_candidate:
        yield "cuspidal candidate"
    if match.torsion:
        yield "torsion"
    for rho in match.representations:
        yield from (rho.label, rho.name)
        for summand in rho.summands:
            yield from (summand.kind, summand.form or "")


def eigenspace_text(space: SpaceResult, eigenspace: EigenspaceResult) -> SearchTextRow:
    """The words of an eigenspace."""
    return _text_in(space, eigenspace.label, "eigenspace", _eigenspace_words(eigenspace))


def form_text(form: FormResult) -> SearchTextRow:
    """The words of a cusp form."""
    family = form.family
    words = [form.label, f"form cusp cuspidal newform rank {family.rank} level {family.level}", family.ring]
    if form.facts:
        words += [word for lift in form.facts.lifts for word in (lift.kind, lift.form) if word]
        if form.facts.self_dual:
            words.append("self-dual")
    return SearchTextRow(label=form.label, kind="form", space=None, text=" ".join(words))
