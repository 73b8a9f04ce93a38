"""Accuracy before and after."""
