"""Each kind of workbook into what its cells show."""
