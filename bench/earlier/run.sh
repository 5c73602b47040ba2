#!/usr/bin/env bash
# Measures the working tree against an earlier revision and the peers, all in one process.
#
#   bench/earlier/run.sh REVISION FOLDER...
#
# Release 1.0 is a183aef, and 1.1 is 4a98e9d.
#
# Cargo cannot name a revision of the repository that it is in, so this sets up a crate of its own,
# in bench/target/earlier.
set -euo pipefail

revision=${1:?usage: run.sh REVISION FOLDER...}
shift
root=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
crate=$root/bench/target/earlier

rm -rf "$crate/source"
mkdir -p "$crate/source"
git -C "$root" archive "$revision" | tar -x -C "$crate/source"
# Two packages of one name need different versions.
sed -i.old '1,/^version/s/^version = .*/version = "0.0.1"/' "$crate/source/Cargo.toml"

cat >"$crate/Cargo.toml" <<END
[package]
name = "against-earlier"
edition = "2024"

[[bin]]
name = "against-earlier"
path = "../../earlier/main.rs"

[dependencies]
earlier = { package = "huffpipe", path = "source", default-features = false, features = ["std"] }
huffpipe = { path = "../../..", default-features = false, features = ["std"] }
zstd = { version = "0.14", default-features = false }

[workspace]
exclude = ["source"]
END
cargo run --quiet --release --manifest-path "$crate/Cargo.toml" -- "$@"
