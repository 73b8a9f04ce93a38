"""The stages of the pipeline, which join enhancement, geometry and layout."""
