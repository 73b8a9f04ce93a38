"""A script for each model that we ship. They train on what `synth` renders, and need torch."""
