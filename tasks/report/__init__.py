"""The documents that people read: the committee's page, and the workbooks."""
