"""The scale house: weighing, ticket numbers, printed tickets and the moisture bench."""
