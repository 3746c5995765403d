"""Prices and statements. Only a developer's computer can read or change them."""
