"""Blocks of lines: their types, tables, verse and reading order."""
