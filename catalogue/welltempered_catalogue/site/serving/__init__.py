"""How the site meets Datasette: its addresses, its database files, and the guards on visitors' queries."""
