"""The window. It reads input, calls the project and shows the answer."""
