"""CSV and xlsx: their cells, and the tables that planners keep in them."""
