"""The scale house: weighing trucks, the moisture bench, and their tickets."""
