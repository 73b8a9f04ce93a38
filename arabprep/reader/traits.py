"""What the network tells besides the symbols: of each column, and of the whole line."""

KINDS = PAPER, ARABIC, LATIN, SIGN = range(4)  # of a column; a sign is a digit or punctuation
ORIENTATIONS = UPRIGHT, TURNED, MIRRORED, UNWRITTEN = range(4)  # of a line
