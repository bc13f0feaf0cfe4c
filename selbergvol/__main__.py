"""``python -m selbergvol`` is the ``selbergvol`` command."""

from selbergvol.cli import main

if __name__ == "__main__":
    main()
