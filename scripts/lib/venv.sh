# shellcheck shell=bash

python=python3 venv_programs=bin
[[ $OSTYPE != msys && $OSTYPE != cygwin ]] || python=python venv_programs=Scripts

# Makes sure that the folder is a Python environment with these requirements, and prints the folder
# of its programs.
venv_with() {
  local folder=$1 programs=$1/$venv_programs
  shift
  if [[ $(cat "$folder/installed" 2>/dev/null) != "$*" ]]; then
    "$python" -m venv "$folder" >&2 || return
    "$programs/pip" install --quiet --disable-pip-version-check --no-compile "$@" >&2 || return
    echo "$*" >"$folder/installed"
  fi
  echo "$programs"
}
