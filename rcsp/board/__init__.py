"""The board, on which a planner edits the line. It counts nothing itself."""
