"""The page and sheet networks, and what their maps show: baselines, sheet, pictures and rules."""
