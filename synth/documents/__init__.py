"""Documents that Chromium typesets, each line with its role."""
