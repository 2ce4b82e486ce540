"""Reading a workbook file, and storing new values in it with all else left as it was."""
