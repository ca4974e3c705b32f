"""The `lambent` command."""

import signal
import sys

from . import _native


def main() -> int:
    # Python's own handler would wait for the command to end.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command_line(sys.argv)


if __name__ == "__main__":
    # `desktop install` records this path.
    import os
    import sysconfig

    sys.argv[0] = os.path.join(sysconfig.get_path("scripts"), "lambent")
    sys.exit(main())
