"""Equipment tables: a component in each row of a CSV file, a workbook, a data frame or a list."""
