"""Instances as tables: order tables and vehicle lists."""
