"""A construction that looks ahead: a beam search along the line, with prices that it learns."""
