"""Layout analysis: columns, tables and reading order by geometry, and line roles by a model."""
