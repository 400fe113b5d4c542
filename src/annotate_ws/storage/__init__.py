"""Where data is kept: the database, the file store and the data folder."""
