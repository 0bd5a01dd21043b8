#!/usr/bin/env bash
# Installs voxnest from this folder for the current user, or under the prefix that is given:
# the program, its entry in the desktop's menu, its man pages and its shell completions.
set -euo pipefail
prefix=$(realpath -m "${1:-$HOME/.local}")
cd "$(dirname "$0")"
share=$prefix/share

install -D voxnest "$prefix/bin/voxnest"
install -D -m644 voxnest.svg "$share/icons/hicolor/scalable/apps/voxnest.svg"
install -D -m644 -t "$share/man/man1" man/man1/*
install -D -m644 -t "$share/doc/voxnest" LICENSE-* THIRD-PARTY-*
install -D -m644 completions/voxnest.bash "$share/bash-completion/completions/voxnest"
install -D -m644 completions/_voxnest "$share/zsh/site-functions/_voxnest"
install -D -m644 completions/voxnest.fish "$share/fish/vendor_completions.d/voxnest.fish"

# A desktop may not have the folder on its PATH. Its entries escape once for quotes, once for text.
program=$(printf %s "$prefix/bin/voxnest" | sed -e 's/["`$\\]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
mkdir -p "$share/applications"
{
  grep -v '^Exec=' voxnest.desktop
  printf 'Exec="%s" %%F\n' "$program"
} >"$share/applications/voxnest.desktop"

echo "Installed $prefix/bin/voxnest"
[[ :$PATH: == *":$prefix/bin:"* ]] || echo "Add $prefix/bin to your PATH to run it by name."
