"""What many pages write: names in LaTeX, definitions of terms, command lines and citations."""
