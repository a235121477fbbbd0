"""The site's pages. Each is a function from a catalogue and the arguments of an address to a reply."""
