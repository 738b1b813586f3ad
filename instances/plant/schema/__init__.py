"""What a plant file may say, and how it is read."""
