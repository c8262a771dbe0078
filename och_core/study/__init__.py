"""From two tables to one validated `Study`."""
