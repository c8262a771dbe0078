"""All clinical wording, as plain text. The page, the handout, the note and the command share it."""
