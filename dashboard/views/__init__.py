"""The pages. They only place widgets, and call on the wording and the figures."""
