"""What the Snakemake rules run."""
