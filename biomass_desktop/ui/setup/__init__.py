"""Setting a project up: Form A, sources, fleet and factors."""
