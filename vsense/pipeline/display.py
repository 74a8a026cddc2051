"""How a summary shows itself in a notebook."""

from html import escape


class Displayed:
    """A result that reads as its text does: unindented lines are statements, and indented ones their details."""

    def _repr_pretty_(self, printer: object, cycle: bool) -> None:
        printer.text(str(self))  # type: ignore[attr-defined]

    def _repr_html_(self) -> str:
        heading, *lines = str(self).splitlines()
        rows = [f"<strong>{escape(heading)}</strong>"]
        for line in lines:
            indent = ' style="margin-left: 2em"' if line.startswith(" ") else ""
            rows.append(f"<div{indent}>{escape(line.strip())}</div>")
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(rows)}</div>'
