"""Pictures of stored data, as SVG. They alone use floating point."""
