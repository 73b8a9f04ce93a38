"""The warp, and the steps that estimate it."""
