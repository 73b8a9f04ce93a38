"""Run a command; print its exit status, CPU seconds and peak megabytes: python -S meter.py COMMAND

A child's peak memory starts from that of its parent, so this parent imports next to nothing.
The figures take in the processes that the command waits for. Its own output goes to stderr.
"""

import os
import sys

RSS_PER_MB = 2**20 if sys.platform == "darwin" else 2**10


def main(command: list[str]) -> None:
    child = os.posix_spawnp(
        command[0], command, os.environ, file_actions=[(os.POSIX_SPAWN_DUP2, 2, 1)]
    )
    _, status, usage = os.wait4(child, 0)
    seconds = usage.ru_utime + usage.ru_stime
    print(os.waitstatus_to_exitcode(status), seconds, usage.ru_maxrss / RSS_PER_MB)


if __name__ == "__main__":
    main(sys.argv[1:])
