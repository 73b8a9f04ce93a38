"""The experiments of the papers whose methods arabprep implements."""
