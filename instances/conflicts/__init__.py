"""Shows by counting that hard rules cannot be kept, and names them."""
