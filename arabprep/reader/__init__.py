"""The built-in reader: a CTC text recogniser. It knows only line images and text."""
