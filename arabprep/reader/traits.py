"""The network's other outputs: the kind of each column, and the orientation of the line."""

KINDS = PAPER, ARABIC, LATIN, SIGN = range(4)  # of a column; a sign is a digit or punctuation
ORIENTATIONS = UPRIGHT, TURNED, MIRRORED, UNWRITTEN = range(4)  # of a line
