"""Kernels forked from one process that has imported the libraries and run nothing.

Importing them takes longer than most reports do. Each kernel is still a new process, used once.
Forking is safe only on Linux; elsewhere, or if the nursery is gone, kernels start from scratch.
"""

import contextlib
import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from jupyter_client.connect import KernelConnectionInfo
from jupyter_client.provisioning.local_provisioner import LocalProvisioner

LAUNCHER = [sys.executable, "-P", "-m", "analysis.batch.launcher"]
AVAILABLE = sys.platform == "linux"


class Nursery:
    def __init__(self, environment: Mapping[str, str]) -> None:
        self._lock = threading.Lock()
        self._process = subprocess.Popen(
            [*LAUNCHER, "--nursery"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            env=environment,
            start_new_session=True,  # Ctrl-C is for the command to handle
        )

    def fork(self, request: Mapping[str, Any]) -> int | None:
        """The new kernel's process number, or None if the nursery is gone."""
        assert self._process.stdin and self._process.stdout
        with self._lock, contextlib.suppress(OSError, ValueError):
            self._process.stdin.write(f"{json.dumps(request)}\n".encode())
            return int(self._process.stdout.readline())
        return None

    def close(self) -> None:
        self._process.kill()
        with self._lock, self._process:
            pass


class _Forked:
    """As much of ``Popen`` as a provisioner uses, for a process that is not our own child."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int) -> None:
        self.pid = pid

    def poll(self) -> int | None:
        try:
            state = Path(f"/proc/{self.pid}/stat").read_text().rpartition(") ")[2][:1]
        except OSError:
            return 1
        return 1 if state in "ZX" else None

    wait = poll

    def send_signal(self, number: int) -> None:
        os.kill(self.pid, number)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)


class Provisioner(LocalProvisioner):
    nursery: Nursery | None = None

    async def launch_kernel(self, cmd: list[str], **options: Any) -> KernelConnectionInfo:
        request = {
            "arguments": cmd[len(LAUNCHER) :],
            "folder": str(Path(options["cwd"]).resolve()),
            "log": options["stdout"].name,
            "profile": options["env"]["IPYTHONDIR"],
        }
        pid = self.nursery.fork(request) if self.nursery else None
        if pid is None:
            return await super().launch_kernel(cmd, **options)
        self.process, self.pid, self.pgid = _Forked(pid), pid, pid  # type: ignore[assignment]
        return self.connection_info
