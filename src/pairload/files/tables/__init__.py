"""From text or a sheet's cells to the columns of one table."""
