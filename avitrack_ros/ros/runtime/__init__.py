"""Starting a run: its arguments and parameters, the checks before it, and when a process is started again."""
