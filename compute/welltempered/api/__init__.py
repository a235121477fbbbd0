"""The library as people use it. The names here are also those of `welltempered` itself."""
