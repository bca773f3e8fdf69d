"""One self-contained HTML page. All text is escaped here, and nowhere else."""

import base64
import io
from collections.abc import Sequence
from html import escape

from matplotlib.figure import Figure

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; max-width: 68rem; margin: 2rem auto; padding: 0 1rem;
       color: #1c2329; }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #d5dade; }
img { max-width: 100%; }
table { border-collapse: collapse; margin: 1rem 0; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: .15rem 1.1rem .15rem 0; border-bottom: 1px solid #e8ebed; }
pre { background: #f4f6f7; padding: 1rem; overflow: auto; max-height: 32rem; }
.good, .bad { padding: .7rem 1rem; font-weight: 600; }
.good { background: #e2f3e5; } .bad, tr.failed { background: #fbe3e1; }
@media print { img, table { break-inside: avoid; } pre { max-height: none; } }
"""


class Page:
    def __init__(self, title: str) -> None:
        self._title = title
        self._parts = [f"<h1>{escape(title)}</h1>"]
        self.figures: dict[str, Figure] = {}

    def add(self, tag: str, text: str, style: str = "") -> None:
        attribute = f' class="{style}"' if style else ""
        self._parts.append(f"<{tag}{attribute}>{escape(text)}</{tag}>")

    def add_table(self, rows: Sequence[Sequence[str]], has_header: bool = True) -> None:
        lines = []
        for index, row in enumerate(rows):
            tag = "th" if has_header and index == 0 else "td"
            cells = "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row)
            lines.append(
                ("<tr class='failed'>" if row[-1] == "MISMATCH" else "<tr>") + cells + "</tr>"
            )
        self._parts.append("<table>" + "\n".join(lines) + "</table>")

    def add_figure(self, name: str, figure: Figure, description: str) -> None:
        self.figures[name] = figure
        picture = io.BytesIO()
        figure.savefig(picture, format="png", dpi=110)
        data = base64.b64encode(picture.getvalue()).decode()
        self._parts.append(f'<img alt="{escape(description)}" src="data:image/png;base64,{data}">')

    def html(self) -> str:
        head = (
            '<meta charset="utf-8"><meta name="viewport" content="width=device-width">'
            f"<title>{escape(self._title)}</title><style>{_STYLE}</style>"
        )
        body = "\n".join(self._parts)
        return (
            f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body>\n{body}\n</body></html>\n'
        )
