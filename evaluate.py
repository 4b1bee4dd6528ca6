"""The same as `yard evaluate`; `python evaluate.py robustness INPUT` is `yard robustness`."""

import sys

from yard_lab.cli import main

if __name__ == "__main__":
    main(sys.argv[1:] if sys.argv[1:2] == ["robustness"] else ["evaluate", *sys.argv[1:]])
