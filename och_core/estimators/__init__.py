"""The methods, each in a folder, and beside them what they share."""
