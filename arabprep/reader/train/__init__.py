"""Training and fine-tuning of the reader. All that needs torch is here."""
