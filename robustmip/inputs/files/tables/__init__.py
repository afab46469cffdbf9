"""Tables in CSV, TSV or a workbook: their header, cells and numbers, whatever they hold."""
