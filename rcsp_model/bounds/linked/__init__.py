"""The linked bound, which uses that all plans share one layout. docs/exact.md has the proof."""
