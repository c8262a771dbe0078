"""What studies and their results are made of: covariates, scales, rules, follow-up and patients' records."""
