# SPDX-License-Identifier: GPL-2.0-only
"""Sphinx settings for the manual."""

import re
from pathlib import Path

project = "cellmon"
author = "The cellmon project"
release = re.search(
    r'^PACKAGE_VERSION="(.*)"$',
    (Path(__file__).parent.parent / "dkms.conf").read_text(),
    re.MULTILINE,
).group(1)

highlight_language = "none"
# Keep the two hyphens of an option such as --json.
smartquotes = False
html_show_copyright = False
html_theme_options = {"page_width": "1100px"}
