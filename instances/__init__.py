"""The problem as data: instances, solutions, file formats, fleet plans and examples."""
