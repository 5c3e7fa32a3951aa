"""A report as a reader sees it."""

import re
from html.parser import HTMLParser


class Report(HTMLParser):
    """`text` has a line for each element, `rows` the first table row with each first cell, and `tags` every tag."""

    def __init__(self, content):
        super().__init__()
        self.tags, self._lines, self._rows = [], [], []
        self.feed(content.decode())
        self.text = "\n".join(self._lines)
        self.rows = {row[0]: row[1:] for row in reversed(self._rows) if row}

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag == "tr":
            self._rows.append([])

    def handle_data(self, data):
        if data.strip() and self.lasttag != "style":
            self._lines.append(data.strip())
            if self.lasttag == "td":
                self._rows[-1].append(data.strip().replace("\xa0", " "))

    def amounts(self, row):
        return [float(cell.replace(",", "")) for cell in self.rows[row]]

    def check(self):
        """It runs nothing, fetches nothing, and shows no code name or broken number."""
        assert not {"script", "link", "img", "image", "iframe", "a"} & {tag for tag, _ in self.tags}
        for _, attributes in self.tags:
            assert not [name for name in attributes if name in ("src", "href") or name.startswith("on")]
            assert not re.search(r"\b(nan|inf|None)\b|url\((?!#)", " ".join(map(str, attributes.values())))
        assert not re.findall(r"\w+_\w+|\b(?:nan|inf|None(?!\.))\b|%\{|&#?\w+;", self.text)
        return self
