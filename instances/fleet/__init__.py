"""Fleet orders: their mixes, and the plans that stand for them."""
