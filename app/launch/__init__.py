"""``robustmip serve``: the API, its workers and an embedded Redis, started and stopped as one."""
