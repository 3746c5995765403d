"""The Landing desk: the day sheet and the week."""
