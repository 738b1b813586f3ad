"""The paper's protocol and its sampled fitness."""
