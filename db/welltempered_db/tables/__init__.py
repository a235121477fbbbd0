"""One row type for each table. The `format_n.sql` files say what the columns mean, and a test keeps the two alike."""
