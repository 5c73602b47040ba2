#!/usr/bin/env bash
# Makes the general set: everyday files of up to 16 MiB each.
#
#   bench/general.sh FOLDER [FILE...]
#
# FOLDER gets a source archive and two binaries from the installed Python and Rust, and each FILE.
# docs/benchmarks.md names the four that its figures include.
set -eu

folder=${1:?usage: general.sh FOLDER [FILE...]}
shift
mkdir -p "$folder"

keep() {
    head -c $((16 << 20)) >"$folder/$1"
    [ -s "$folder/$1" ] || { echo "general.sh: found nothing for $1" >&2; exit 1; }
}

for file in "$@"; do
    keep "${file##*/}" <"$file"
done

library=$(python3 -c 'import sysconfig; print(sysconfig.get_path("stdlib"))')
# tar complains when `head` has had enough.
tar -c -C "$library" --sort=name --exclude={site-packages,__pycache__,'config-3*',lib-dynload} . 2>/dev/null |
    keep python.tar
keep cargo.bin <"$(rustc --print sysroot)/bin/cargo"
cat "$(rustc --print target-libdir)"/libstd-*.rlib | keep libstd.rlib
