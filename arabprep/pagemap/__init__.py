"""The page network, and what its maps say: baselines, the sheet, pictures and rules."""
