"""Everything that goes on paper: plain inputs in, PDF bytes out."""
