"""With the layout fixed, one dynamic programme gives the best fill of every fleet order."""
