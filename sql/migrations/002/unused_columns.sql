-- As JSON, the columns of the file that were not read and are warned of in every run. NULL if there are none.
ALTER TABLE loads ADD COLUMN unused_columns VARCHAR;
