"""The evidence for a study, laid out once for the page and for the report."""
