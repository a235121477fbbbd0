"""BibTeX for an entry."""

from urllib.parse import quote


def bibtex(kind: str, label: str, version: str, stored_at: str, address: str) -> str:
    """The BibTeX record of one entry. That of the paper stands apart, since BibTeX refuses a key that is repeated."""
    # The address holds what the visitor sent as the host, so braces and the like are encoded.
    url, name = quote(address, safe=":/[]~%+=@,;!$&'()*"), label.replace("_", r"\_")
    kind = kind.replace("Galois", "{G}alois")  # or a style would put it in lower case
    return f"""@misc{{welltempered:{label},
  key = {{welltempered}},
  title = {{The {kind} {{{name}}}}},
  howpublished = {{Catalogue of welltempered {version}, \\url{{{url}}}}},
  year = {{{stored_at[:4]}}},
  note = {{Computed on {stored_at[:10]}}},
}}"""
