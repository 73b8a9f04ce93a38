"""Printed and handwritten lines for training the reader, from fonts and a model of the pen."""
