"""The columns of a score file or a key, by their names or, with no header, by their content."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from speechrepro.core.errors import InputError, some
from speechrepro.core.names import ID, SPEAKER, aliases, first_of
from speechrepro.core.text import SPACES, Header, Table, headers, read_text, table_blocks
from speechrepro.scoring.trial_ids import Coded, Coder, Packed, Pairs, Rows, first_repeat

_WORDS = {
    **dict.fromkeys(aliases("target tgt client genuine bonafide bona-fide true"), True),
    **dict.fromkeys(aliases("nontarget non-target non_target imp impostor imposter"), False),
    **dict.fromkeys(aliases("spoof false"), False),
}
_LABELS = (
    _WORDS | dict.fromkeys(("1", "1.0", "+1"), True) | dict.fromkeys(("0", "0.0", "-1"), False)
)
_ENROL = aliases("enrol enroll enrolment enrollment model")
_TEST = aliases("test probe segment")
_NAMES = {
    "trial": ("trial", "trial_id", "id"),
    "label": aliases("label labels target_type is_target key cm_label lab class truth target"),
    "score": aliases("score scores llr cm_score sc similarity distance"),
    "enrol": (
        *(name + end for name in _ENROL for end in ("", "_id", "_utt", "_file", "_path", "_wav")),
        *aliases("utt1 file1 path1 wav1 ref_file"),
    ),
    "test": (
        *(name + end for name in _TEST for end in ("", "_id", "_utt", "_file", "_path", "_wav")),
        *aliases("utt2 file2 path2 wav2 com_file utterance filename file"),
        *ID[1:],
    ),
    "enrol_speaker": (
        *(f"{side}_{who}" for side in (*_ENROL, "claimed", "target") for who in SPEAKER),
        *aliases("speaker1 spk1 speaker_a claimed claimed_id client"),
    ),
    "test_speaker": (
        *(f"{side}_{who}" for side in (*_TEST, "true", "real") for who in SPEAKER),
        *aliases("speaker2 spk2 speaker_b real_id"),
        *SPEAKER,
    ),
}
_ADD_HEADER = "add a header line that names the columns, such as: enrol test score label"
_OURS = re.compile(r"\d+[ab]/[^/]+/.+")  # the pipeline's fold/client/take
_NUMBER = re.compile(r"[-+\N{MINUS SIGN}]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?|[-+]?(nan|inf)", re.I)


@dataclass(frozen=True, eq=False)
class TrialFile:
    path: Path
    ids: Sequence[str]  # the trial column, else the pairs, else the rows' numbers
    is_target: np.ndarray | None
    scores: np.ndarray | None
    coded: dict[str, Coded]  # those of enrol, test, enrol_speaker and test_speaker that it has

    @property
    def pairs(self) -> Pairs | None:
        both = "enrol" in self.coded and "test" in self.coded
        return Pairs(self.coded["enrol"], self.coded["test"]) if both else None


def read_trial_file(path: Path, needed: Sequence[str], key: TrialFile | None = None) -> TrialFile:
    """`needed` holds label, score or both. A `key` tells how many ids a bare score file has."""
    text = read_text(path)
    header, roles = _named(text) or _unnamed(path, text, needed, key)
    if lacking := [role for role in needed if role not in roles]:
        remedy = ", or give the labels by --key or --dev-key" if "score" in roles else ""
        raise InputError(f"{path}: found no column of {lacking[0]}s; name one {lacking[0]}{remedy}")
    coders: dict[str, Coder] = defaultdict(Coder)
    ids, labels, scores, lines = [], [], [], []
    for block in table_blocks(path, text, header):
        lines.append(block.lines if isinstance(block.lines, range) else np.array(block.lines))
        for role, name in roles.items():
            if role == "trial":
                ids.append("\n".join(block.texts(name)))
            elif role == "label":
                labels.append(_labels(block, name))
            elif role != "score":
                coders[role].add(block.texts(name))
            elif "score" in needed:
                scores.append(np.array(block.numbers(name)))
    del text
    if not (size := sum(map(len, lines))):
        raise InputError(f"{path}: lists no trials; add a row for each")
    coded = {role: coder.coded() for role, coder in coders.items()}
    names = Packed(ids, size) if ids else _ids(coded, size)
    if not isinstance(names, Rows) and (row := first_repeat(names)) is not None:
        raise InputError(
            f"{path}, line {np.concatenate(lines)[row]}: the trial {names[row]!r} is repeated; "
            "give each row an id of its own"
        )
    if ids and not coded and all(map(_OURS.fullmatch, names)):
        _, clients, takes = zip(*(name.split("/", 2) for name in names), strict=True)
        coded = {
            "enrol": Coder().add(list(map(unquote, clients))).coded(),
            "test": Coder().add(takes).coded(),
        }
    is_target, values = (np.concatenate(parts) if parts else None for parts in (labels, scores))
    return TrialFile(path, names, is_target, values, coded)


def _ids(coded: dict[str, Coded], size: int) -> Sequence[str]:
    """Without a trial column. If tests repeat, a lone column of speakers is the one claimed."""
    if "test" not in coded:
        return Rows(size)
    if "enrol" in coded:
        return Pairs(coded["enrol"], coded["test"])
    tests, codes = coded["test"]
    claimed = next((role for role in ("enrol_speaker", "test_speaker") if role in coded), None)
    if claimed and len(tests) < size:
        coded["enrol"] = coded["enrol_speaker"] = coded.pop(claimed)
        return Pairs(coded["enrol"], coded["test"])
    return [tests[code] for code in codes.tolist()]


def _labels(block: Table, name: str) -> np.ndarray:
    cells = block.texts(name)
    with suppress(KeyError):
        return np.frombuffer(bytes(map(_LABELS.__getitem__, cells)), bool)
    meanings = [_LABELS.get(cell.lower()) for cell in cells]
    if None in meanings:
        row = meanings.index(None)
        raise InputError(
            f"{block.place(row)}: the label is {cells[row]!r}; use target or nontarget, tgt or "
            "imp, client or impostor, bonafide or spoof, or 1 or 0"
        )
    return np.array(meanings)


def _named(text: str) -> tuple[Header, dict[str, str]] | None:
    """The line that names the most columns, and the column that plays each role."""
    found = []
    for header in headers(text, ",;\t|" + SPACES):
        names = [name.lstrip("#_") for name in header.names]
        names = names[1:] if header.delimiter == SPACES and not names[0] else names
        roles = {role: name for role in _NAMES if (name := first_of(_NAMES[role], names))}
        # "target" is a label as well as the name of their column.
        named = "score" in roles or roles.get("label", "target") != "target"
        sure = len(roles) > 2 or not any(map(_NUMBER.fullmatch, names))
        if (named and sure) or ("label" in roles and len(roles) == len(names) > 1):
            found.append((header._replace(names=names), roles))
    return max(found, key=lambda pair: len(pair[1]), default=None)


def _unnamed(
    path: Path, text: str, needed: Sequence[str], key: TrialFile | None
) -> tuple[Header, dict[str, str]]:
    """Labels and scores are known by sight. What remains is an id, or enrolment and test ids."""
    header = _bare_header(text)
    names = header.names
    if (table := next(table_blocks(path, text, header), None)) is None:
        raise InputError(f"{path}: lists no trials; add a row for each")

    def best(test: Callable[[str], bool], among: Sequence[str], what: str) -> str:
        shares = {n: np.mean([test(c.lower()) for c in table.texts(n)]) for n in among}
        found = [name for name in among if shares[name] == max(shares.values()) >= 0.5]
        if len(found) > 1:
            raise InputError(f"{path}: the {what} may be in {' or '.join(found)}; {_ADD_HEADER}")
        return "".join(found)

    label = best(_WORDS.__contains__, names, "labels")
    if not label and not (key and len(names) == (3 if key.pairs else 2)):
        label = best(_LABELS.__contains__, names, "labels")
    rest = [name for name in names if name != label]
    numeric = [
        n for n in rest if 2 * sum(map(bool, map(_NUMBER.fullmatch, table.texts(n)))) >= len(table)
    ]
    # Whole numbers may be ids, so they are scores only if nothing else is.
    real = [name for name in numeric if not all(map(str.isdecimal, table.texts(name)))]
    score = best(bool, real or (numeric if "score" in needed else []), "scores")
    rest = [name for name in rest if name != score]
    if label and len(rest) > 1 and table.texts(label)[0].lower() in ("bonafide", "spoof"):
        rest = rest[1:2] if len(rest) > 3 else rest[:1] if _is_attack(table, rest) else rest
    if len(rest) > 2:
        raise InputError(f"{path}: cannot tell which of {some(rest)} are the ids; {_ADD_HEADER}")
    roles = dict(zip(("enrol", "test") if len(rest) == 2 else ("trial",), rest, strict=False))
    return header, roles | {role: n for role, n in (("label", label), ("score", score)) if n}


def _bare_header(text: str) -> Header:
    """The delimiter and the number of fields of the first line that is no comment."""
    first = re.search(r"^[ \t]*[^#\s].*|\Z", text, re.MULTILINE)
    assert first
    line = first[0].strip()
    bare = re.sub(r"(?<=\s)[-+]?\d+,\d+(?=\s|$)|^[-+]?\d+,\d+(?=\s)", "0", line)  # decimal commas
    delimiter = "\t" if bare.count("\t") > 1 else next((d for d in ";|," if d in bare), SPACES)
    width = max((len(header.names) for header in headers(line, delimiter)), default=1)
    names = [f"field {i + 1}" for i in range(width)]
    return Header(text.count("\n", 0, first.start()), delimiter, names)


def _is_attack(table: Table, names: Sequence[str]) -> bool:
    """ASVspoof's scores have the utterance and then the attack; its keys begin with a speaker."""
    return all(re.fullmatch(r"-|[A-C][A-C\d]\d?", cell) for cell in table.texts(names[1]))
