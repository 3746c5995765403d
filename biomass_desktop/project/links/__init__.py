"""Links, which pass a plant's tickets on to other projects. docs/links-internals.md has the rules."""
