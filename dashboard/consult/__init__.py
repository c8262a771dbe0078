"""The live patient view and its handout."""
