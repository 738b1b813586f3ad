"""The page and its plots. They show what they are handed, and solve nothing."""
