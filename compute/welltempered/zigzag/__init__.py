"""The route of McConnell and MacPherson's paper, step by step: a plain check on the engine, with none of its walk."""
