"""The `rcsp` command. Its modules import the heavy libraries only inside the commands."""
