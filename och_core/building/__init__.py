"""From a set-up and two tables to each outcome's patients, with the questions that arise on the way."""
