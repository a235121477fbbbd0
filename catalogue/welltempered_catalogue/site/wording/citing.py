"""BibTeX for an entry, and for the paper whose method computed it."""

import re

PAPER = """@misc{McConnellMacPherson2020,
  author = {McConnell, Mark and MacPherson, Robert},
  title = {Computing {H}ecke Operators for Arithmetic Subgroups of General Linear Groups},
  year = {2020},
  eprint = {2010.06036},
  archivePrefix = {arXiv},
}"""


def bibtex(kind: str, label: str, version: str, stored_at: str, address: str) -> str:
    """The address holds what the visitor sent as the host, so only the characters of a URL are kept."""
    url, name = re.sub(r"[^-\w.:/\[\]]", "", address, flags=re.ASCII), label.replace("_", r"\_")
    return f"""@misc{{welltempered:{label},
  key = {{welltempered}},
  title = {{The {kind} {{{name}}}}},
  howpublished = {{Catalogue of welltempered {version}, \\url{{{url}}}}},
  year = {{{stored_at[:4]}}},
  note = {{Computed on {stored_at[:10]}}},
}}
{PAPER}"""
