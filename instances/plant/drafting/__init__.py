"""Drafts a plant file from an export."""
