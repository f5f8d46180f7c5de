#!/bin/bash
# A job array with no shared scheduler. Its arguments are those of `cgw run`; a last job then reduces:
#
#   parts=$(sbatch --parsable --array=1-16 cluster/array.sbatch sweep-256 --store sweep-256.zarr)
#   sbatch --dependency=afterany:$parts cluster/driver.sbatch resume sweep-256.zarr
#
# To repeat some parts, give their number: PARTS=16 sbatch --array=3,7 ...
# Set CGW if `cgw` is not on the PATH.
#SBATCH --job-name=cgw-part
#SBATCH --nodes=1
#SBATCH --cpus-per-task=1
#SBATCH --mem=4G
#SBATCH --time=04:00:00
#SBATCH --signal=B:TERM@30
set -eu
part="${SLURM_ARRAY_TASK_ID:?submit this with --array=1-N}/${PARTS:-$SLURM_ARRAY_TASK_MAX}"
exec "${CGW:-cgw}" run "$@" --part "$part" --workers "${SLURM_CPUS_PER_TASK:-1}"
