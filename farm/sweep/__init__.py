"""From a job to a census: planning, shards, the store, Dask and the reducer."""
