"""`python -m voxnest`: the command line, where pip's folder of programs is not on the PATH."""

import signal
import subprocess
import sys

from ._pack import installed_program

process = subprocess.Popen([installed_program(), *sys.argv[1:]])
# Ctrl-C reaches the program too, which then writes the best build so far.
signal.signal(signal.SIGINT, signal.SIG_IGN)
sys.exit(process.wait())
