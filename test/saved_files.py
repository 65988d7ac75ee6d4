"""Files as people and their programs save them, for seeded property tests."""

import random


def seeded(seed):
    return random.Random(seed)  # noqa: S311


def saved_any_way(table, rng):
    delimiter = rng.choice(",;\t")
    case = rng.choice([str.upper, str.title, " {} ".format])
    decimal = "." if delimiter == "," else rng.choice(".,")
    lines = table.rename(columns=case).to_csv(sep=delimiter, decimal=decimal, index=False).splitlines()
    lines.insert(rng.randrange(1, len(lines)), rng.choice(["", delimiter * 3]))
    title = rng.choice([[], ["Exported 2020, by région", ""], [f"sep={delimiter}"]])
    text = rng.choice(["\n", "\r\n", "\r"]).join([*title, *lines, ""])
    return text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]))


def damaged(data, rng):
    junk = [b"", b"\0", b"\n", b'"', b",", b" ", b"-", b"9" * 30, b"1e999", b"nan", b"\xff", b"@", b"(", b"=", b"."]
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(data) + 1)
        data = data[:at] + rng.choice(junk) + data[at + rng.choice([0, 1, 1, 5, 40, 10_000]) :]
    return data
