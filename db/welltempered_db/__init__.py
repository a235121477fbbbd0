"""The SQLite catalogue: schema, migrations, and writing and reading rows."""
