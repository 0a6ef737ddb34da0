# ./run --profile workflow/profiles/slurm \
#       --default-resources slurm_account=ACCOUNT slurm_partition=PARTITION
executor: slurm
jobs: 100
local-cores: 2
cores: 2            # the most that one group of short jobs uses at a time
retries: 2          # each with twice the memory and time
latency-wait: 30    # shared file systems can be slow to show a new file
slurm-init-seconds-before-status-checks: 5
