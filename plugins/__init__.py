"""voxnest from Python. A plugin's package is `voxnest/link` and the host's own folder."""
