"""The manual's page on the methods' options, made from their declarations: `make docs`."""

from engine.service import STUDIES, TITLES, find_study

_OPENING = """\
# Options of the methods

The papers' methods have options such as a population and rates. An option that is not set has its default.

| Where | How |
|---|---|
| A study's page | Choose the method under **Advanced**, fill in its fields, and press **Plan again** |
| `solve` and `sweep` | `--method genetic --option population=20 --option mutation_rate=0.2` |
| `engine.solve` and `engine.solve_modes` | `method="genetic", options={"population": 20}` |

An unknown name, or a value out of range, is refused before the search starts. A plan records the options that were
set: under Advanced, in `Result.options`, and as `options` in `summary.json`. A page keeps its fields with the
scenario. Its comparisons of methods and fleets, and the what-if pages, use the defaults.

`make docs` writes this page from each study's `methods/options.py`."""


def reference() -> str:
    lines = [_OPENING]
    for study in map(find_study, STUDIES):
        sharing: dict[tuple[type, ...], list[str]] = {}
        for name, method in study.methods.items():
            if method.tuned_by:
                sharing.setdefault(tuple(method.tuned_by.values()), []).append(name)
        for names in sharing.values():
            method = study.methods[names[0]]
            lines += ["", f"## {TITLES[study.name]}: {' and '.join(f'`{name}`' for name in names)}", ""]
            lines += ["| Option | On the page | Default | Takes | Meaning |", "|---" * 5 + "|"]
            lines += [
                f"| `{name}` | {each.title} | {method.default_text(name)} | {each.range} | {each.help} |"
                for name, each in method.tunable.items()
            ]
    return "\n".join(lines)


if __name__ == "__main__":
    print(reference())
