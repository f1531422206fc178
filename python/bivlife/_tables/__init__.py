"""One interpretation of a table's columns, whether it is a file or a data frame."""
