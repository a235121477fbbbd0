"""Numbers of things, in words."""

_PLURALS = {"complex": "complexes", "entry": "entries"}


def counted(number: int, noun: str) -> str:
    """The number with its noun, such as "1 job" or "2 complexes"."""
    return f"{number} {noun if number == 1 else _PLURALS.get(noun, f'{noun}s')}"
