"""The one client of the voxnest program, for the Python API and the plugins. It packs nothing.

Lengths are in millimetres, in voxnest's frame: Z is up, and the volume's box starts at the origin.
"""


class Problem(Exception):
    """Why nothing was packed, in words for the user."""


class Refusal(Problem):
    """An error that the program itself gave. `message` is in its words alone."""

    def __init__(self, text: str, message: str) -> None:
        super().__init__(text)
        self.message = message
