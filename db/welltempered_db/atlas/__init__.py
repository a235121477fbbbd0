"""The atlas: cusp forms as plain text, one line each, in files by ring, rank and range of levels.

`lines` has the checked lines of a file, `records` what they say, and `folders` reads and writes a whole atlas.
`shipped` finds the one that comes with the package, whose files are in `tables`. docs/atlas.md defines the format.
"""
