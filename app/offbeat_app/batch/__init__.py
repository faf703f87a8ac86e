"""One detector over many files and columns, on this machine or on a Dask cluster."""
