#!/bin/bash
# The driver as a SLURM job, so that nothing stays on the login node. Its arguments are those of `cgw`:
#
#   sbatch cluster/driver.sbatch run sweep-256 --cluster cluster/slurm.toml --store sweep-256.zarr
#
# If the time runs out, submit the same line again. Set CGW if `cgw` is not on the PATH.
#SBATCH --job-name=cgw-driver
#SBATCH --nodes=1
#SBATCH --cpus-per-task=1
#SBATCH --mem=2G
#SBATCH --time=2-00:00:00
# A minute's warning lets the driver cancel its workers' jobs.
#SBATCH --signal=B:TERM@60
set -eu
# Worker jobs would otherwise inherit this job's memory request beside their own.
unset SLURM_MEM_PER_NODE SLURM_MEM_PER_CPU SLURM_CPUS_PER_TASK
exec "${CGW:-cgw}" "$@"
