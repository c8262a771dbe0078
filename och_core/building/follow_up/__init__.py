"""Read follow-up as files keep it: dates, several events, late starts and time at risk."""
