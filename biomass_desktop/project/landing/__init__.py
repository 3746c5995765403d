"""The landing: the day sheet and the week."""
