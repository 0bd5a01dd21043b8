"""voxnest, an open build packer for 3D printing.

    result = voxnest.pack("order.csv", printer="hp-4200", time=60, output="build.3mf")

`pack` runs the `voxnest` program that is installed with this package.
"""

from ._inputs import Error, Mesh, Part
from ._pack import pack
from ._result import Build, Leftover, Placement, Result
from .link.run import Best, Progress

__all__ = [
    "Best",
    "Build",
    "Error",
    "Leftover",
    "Mesh",
    "Part",
    "Placement",
    "Progress",
    "Result",
    "pack",
]
