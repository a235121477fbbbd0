"""The catalogue as a SQLite file.

The `format_n.sql` files are the schema, and `tables` has a type for the rows of each table. `files` opens a catalogue.
`rows` and `forms` turn results into rows, `writing` stores them and `reading` gives the results back. `coverage` says
what is there and what is not, `jobs` records how fills went, `merging` joins catalogues, and `export` copies one into
other formats. tests/db/test_order.py holds the order in which these import one another.
"""
