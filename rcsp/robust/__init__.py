"""Layouts that suit every fleet order: the guarantee, and the mean and the worst case."""
