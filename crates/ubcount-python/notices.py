"""Writes THIRD-PARTY-NOTICES.txt for the wheel. Run it when the dependencies change.

`cargo install cargo-bundle-licenses` gives the tool that finds the licence texts. It looks only at
the top of each crate, so the texts of the libraries and data that some crates bundle are added.
"""

import json
import subprocess
from collections import defaultdict
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
FEATURES = ["--features", "python"]

# The licence files of bundled libraries and data, by crate.
BUNDLED = {
    "cadical": "cadical/LICENSE",
    "encoding_rs": "LICENSE-WHATWG",
    "liblzma-sys": "xz/COPYING.0BSD",
    "zstd-sys": "zstd/LICENSE",
}

NO_TEXT = "The standard text of that licence applies; the crate has no copy of its own."


def cargo(*words: str) -> Any:
    return json.loads(subprocess.check_output(["cargo", *words], cwd=HERE))


def main() -> None:
    users = defaultdict(list)
    bundle = cargo("bundle-licenses", "--format", "json", "--prefer", "MIT", *FEATURES)
    crates = cargo("metadata", "--format-version", "1", *FEATURES)["packages"]
    authors = {crate["name"]: ", ".join(crate["authors"]) for crate in crates}
    for crate in bundle["third_party_libraries"]:
        name = crate["package_name"]
        for licence in [] if name.startswith("ubcount") else crate["licenses"]:
            entry = f"{name} {crate['package_version']} ({licence['license']})"
            if licence["text"] != "NOT FOUND":
                users[licence["text"].strip()].append(entry)
            elif name not in BUNDLED:
                users[NO_TEXT].append(f"{entry}, by {authors[name] or 'its authors'}")
    for crate in crates:
        if file := BUNDLED.get(crate["name"]):
            text = (Path(crate["manifest_path"]).parent / file).read_text()
            users[text.strip()].append(f"{crate['name']} {crate['version']} ({file})")
    sections = ["ubcount is built with the following software, under these licences."]
    for text, names in users.items():
        sections.append("".join(f"- {name}\n" for name in names) + f"\n{text}")
    (HERE / "THIRD-PARTY-NOTICES.txt").write_text(f"\n\n{'=' * 80}\n".join(sections) + "\n")


if __name__ == "__main__":
    main()
