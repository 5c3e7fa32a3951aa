"""The manual's reference of inputs, made from their declarations: `make docs`."""

from engine.files.tables import guide
from engine.scenario.values import as_text


def reference() -> str:
    lines = [
        "# Inputs",
        "",
        "Every column and setting. `make docs` writes this page from the declarations in `engine/scenario/`.",
        "[Scenarios](scenarios.md) describes the files.",
    ]
    (_, *header), *rows = guide()
    for table in dict.fromkeys(row[0] for row in rows):
        lines += [
            "",
            f"## {table}",
            "",
            f"| {' | '.join(as_text(name).capitalize() for name in header)} |",
            "|---" * len(header) + "|",
        ]
        lines += [f"| `{row[1]}` | {' | '.join(map(as_text, row[2:]))} |" for row in rows if row[0] == table]
    return "\n".join(lines)


if __name__ == "__main__":
    print(reference())
