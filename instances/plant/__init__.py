"""From a plant file and an export to an instance. `day.py` is the way in."""
