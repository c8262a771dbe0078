"""The subcommands that work without a browser."""
