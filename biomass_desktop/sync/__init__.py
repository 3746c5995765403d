"""Exchanging commits and attached files with other computers, through a store that is not trusted."""
