# scripts/run --workflow-profile slurm, or copulanet run --workflow-profile slurm
executor: slurm

default-resources:
  # Your account and partition, unless your site's --profile gives them. Without them, the plugin
  # guesses the account and takes the default partition.
  # slurm_account: my-account
  # slurm_partition: my-partition

  # For a rule that asks for nothing itself.
  mem_mb: 2000 * 2 ** (attempt - 1)
  runtime: 30 * 2 ** (attempt - 1)

# Queued or running at once.
jobs: 64
# The login node is shared.
local-cores: 2
# Each retry doubles the job's memory and run time.
retries: 2
# Seconds for a compute node's files to show on the login node.
latency-wait: 60

set-threads:
  estimate_tiles: &tile_cores 4
  edges: &edge_cores 4
# On submission, `--cores all` cuts threads down to the login node's cores. It leaves
# cpus_per_task alone, and the job works out its threads again within that allocation.
set-resources:
  estimate_tiles:
    cpus_per_task: *tile_cores
  edges:
    cpus_per_task: *edge_cores

# As in profiles/default, which --workflow-profile replaces.
keep-going: true
rerun-incomplete: true
