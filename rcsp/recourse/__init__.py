"""The second stage, once a layout stands: fills, repairs, and how it holds up."""
