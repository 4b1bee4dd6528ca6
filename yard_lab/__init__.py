"""What people run: the `yard` command, evaluation, studies and the report."""
