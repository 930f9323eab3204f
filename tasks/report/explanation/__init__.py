"""One policy's explanation as a workbook."""
