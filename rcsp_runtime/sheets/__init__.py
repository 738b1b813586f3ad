"""CSV files, workbooks and web pages as cells. Nothing here knows of cars."""
