"""What runs a flow: this process, Prefect or Dask. No engine knows a flow."""
