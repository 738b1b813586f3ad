"""The line with paint and due positions."""
