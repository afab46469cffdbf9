"""The job store on Redis, and the workers that solve its jobs."""
