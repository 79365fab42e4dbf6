#!/usr/bin/env bash
# Runs all tests, those under a real mpirun included. Installs Open MPI and libclang if they are missing.
# Arguments go to `cargo test`, so `scripts/test.sh verify` runs only the tests with that word in their name.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/need.sh

need_mpi
cargo test --workspace --locked --features mpi "$@"
# Only the command line differs without MPI.
cargo test --locked --test cli "$@"
