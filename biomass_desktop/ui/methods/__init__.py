"""The methods beside the protocol: a page for each, on the Reports desk."""
