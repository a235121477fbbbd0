"""The command line, batch fills and the Datasette site."""
