"""The program. It imports the rest only where Ctrl-C is caught."""

import sys


def main() -> None:
    try:
        from errata import cli

        cli.main()
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        sys.exit(130)


if __name__ == "__main__":
    main()
