"""Lines of writing: baselines, the ink that each owns, polygons and line images."""
