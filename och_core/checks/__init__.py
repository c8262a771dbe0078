"""Checks of a study's assumptions. They give numbers and a verdict, and keep no patient's row."""
