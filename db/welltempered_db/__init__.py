"""The catalogue as a SQLite file.

`format_1.sql` is the schema, and `schema.tables()` its descriptions. `files` opens a catalogue. `rows` turns results
into rows, `writing` stores them and `reading` gives the results back. `coverage` says what is there and what is not,
`jobs` records how fills went, and `export` copies a catalogue into other formats.
"""
