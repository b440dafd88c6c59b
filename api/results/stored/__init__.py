"""Results on disk. `store.py` writes and resumes a file, and `results_file.py` reads one."""
