"""The recommended method: a hull of the cohort that the trial calibrates and can overrule."""
