"""What all labels share: their size, and spellings in which no name is markup."""

# Characters in a line of a label, and lines of equations in it.
WIDTH, LINES = 38, 4
INK, GREY, ACCENT = "#1f2933", "#8793a1", "#d9480f"


def printable(text: str) -> str:
    """The text with line breaks and control characters spelt by their codes."""
    return "".join(letter if letter.isprintable() else f"[{ord(letter)}]" for letter in text)


def quoted(lines: list[str]) -> str:
    # Graphviz reads entities such as &lt; even in plain labels.
    escapes = {ord("\\"): "\\\\", ord('"'): '\\"', ord("&"): "&amp;", ord("<"): "&lt;", ord(">"): "&gt;"}
    return '"' + "\\n".join(line.translate(escapes) for line in lines) + '"'
