"""Starts an IPython kernel for one report."""

import gc
import sys

if __name__ == "__main__":
    gc.set_threshold(200_000)  # imports make many objects and no garbage
    # A batch run has no use for the debugger or for completion, which take long to import.
    sys.modules["debugpy"] = sys.modules["jedi"] = None  # type: ignore[assignment]
    from ipykernel.kernelapp import launch_new_instance

    launch_new_instance()
