"""Links from a plant's file to other projects."""
