"""What is in an image: where its writing lies, its sheet, its script and which way is up."""
