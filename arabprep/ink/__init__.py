"""The binary page: its components, its rules, its Voronoi diagrams and its skeleton."""
