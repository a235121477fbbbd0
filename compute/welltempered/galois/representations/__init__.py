"""What the name of a Galois representation says of it. All of it follows from the label, wherever that occurs."""
