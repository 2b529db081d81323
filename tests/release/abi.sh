#!/bin/bash
# abi.sh renew|check LIBRARY: writes the baseline in lib/, or fails if the library breaks it.
#
# abidiff compares the functions and the types that they take. It cannot see constants that pass as
# plain integers, or names that pass as strings, so lib/libxcmg.names lists those.
set -euo pipefail
export LC_ALL=C
library=$2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# describe STEM writes STEM.abi and STEM.names. The insides of the handles are left out.
describe() {
    abidw --headers-dir include/xcmg --drop-private-types --exported-interfaces-only \
        --drop-undefined-syms --no-architecture --no-corpus-path --no-comp-dir-path \
        --no-elf-needed --no-show-locs --no-parameter-names --type-id-style hash \
        "$library" > "$1.abi"
    if ! grep -q "<enumerator name='XCMG_OK'" "$1.abi"; then
        echo "$library has no debugging information to compare; build it with -g" >&2
        exit 1
    fi
    "${PYTHON:-python3}" tests/release/manual.py names "$library" > "$1.names"
}

# keeps OLD NEW succeeds if NEW offers all that OLD did.
keeps() {
    local lost
    lost=$(comm -23 "$1.names" "$2.names")
    [ -z "$lost" ] || printf 'Removed or changed:\n%s\n' "$lost"
    abidiff --no-added-syms "$1.abi" "$2.abi" && [ -z "$lost" ]
}

# notices EDIT succeeds if the guard fails against a baseline that sed has edited so.
notices() {
    sed "$1" "$work/now.abi" > "$work/edited.abi"
    sed "$1" "$work/now.names" | sort > "$work/edited.names"
    if keeps "$work/edited" "$work/now" > /dev/null; then
        echo "The guard does not notice $1" >&2
        return 1
    fi
}

if [ "$1" = renew ]; then
    describe lib/libxcmg
else
    describe "$work/now"
    keeps lib/libxcmg "$work/now"
    notices "s/'xcmg_version/'xcmg_removed/g"
    notices "s/'XCMG_CANCELLED' value='9'/'XCMG_CANCELLED' value='19'/"
    notices 's/XCMG_MATRIX_ONE_BASED 2/XCMG_MATRIX_ONE_BASED 4/'
fi
