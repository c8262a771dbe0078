"""Checks of the assumptions, as far as the data can show them."""
