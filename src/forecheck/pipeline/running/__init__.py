"""What surrounds the jobs: arguments, the results folder, processes and the last word."""
