"""The verifier's pack: one zip that can be checked on a computer that never saw the project."""
