"""Starts an IPython kernel for one report."""

import sys

if __name__ == "__main__":
    # A batch run has no use for the debugger or for completion, which take long to import.
    sys.modules["debugpy"] = sys.modules["jedi"] = None  # type: ignore[assignment]
    from ipykernel.kernelapp import launch_new_instance

    launch_new_instance()
