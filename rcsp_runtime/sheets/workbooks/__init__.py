"""Spreadsheet files. Libraries parse them, and this code finds what their author saw."""
