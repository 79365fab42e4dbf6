#!/usr/bin/env bash
# Installs alem outside the checkout, as a user would, and has each installed binary solve a model from standard input.
#
#   scripts/test-install.sh [--debug] [package|git|package-mpi|git-mpi]...     (default: all four)
#
# `package` installs what `cargo package --workspace` made; `git` installs the last commit. --debug builds faster.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/need.sh

checkout=$PWD
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$checkout/target}
profile=()
if [ "${1:-}" = --debug ]; then
    profile=(--debug)
    shift
fi
[ $# -gt 0 ] || set -- package git package-mpi git-mpi

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
version=$(cargo pkgid --package alem | sed 's/.*[#@]//')

install_package() {
    if [ ! -d "$scratch/alem-$version" ]; then
        # Cargo's own check would reuse the alem-protocol of an earlier run, which has the same version.
        (cd "$checkout" && cargo package --workspace --locked --allow-dirty --no-verify --quiet)
        tar -xzf "$CARGO_TARGET_DIR/package/alem-$version.crate"
        tar -xzf "$CARGO_TARGET_DIR/package/alem-protocol-$version.crate"
    fi
    # The patch stands in for the registry, which has no alem-protocol until it is published.
    cargo install --path "alem-$version" \
        --config "patch.crates-io.alem-protocol.path='$scratch/alem-protocol-$version'" "$@"
}

install_git() {
    cargo install --locked --git "file://$checkout" alem "$@"
}

cd "$scratch"
for way in "$@"; do
    options=(--quiet --root "$scratch/$way" ${profile[@]+"${profile[@]}"})
    command=("$scratch/$way/bin/alem" solve -)
    if [[ $way == *-mpi ]]; then
        need_mpi
        options+=(--features mpi)
        command=(mpirun --timeout 60 -n 2 "${command[@]}")
    fi
    "install_${way%-mpi}" "${options[@]}"
    summary=$("${command[@]}" <"$checkout/examples/workshop.mps")
    if ! grep -Eq '^Objective +2850$' <<<"$summary"; then
        echo "$way: the installed binary gave a wrong answer: $summary" >&2
        exit 1
    fi
    echo "$way: installed, and solved a model from standard input"
done
