"""The words and lexicons that go out to another toolkit, and its outputs when they come back."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from speechrepro.core.errors import InputError
from speechrepro.core.files import write_csv, write_text
from speechrepro.core.text import Table, read_table
from speechrepro.corpus.manifest import Utterance, read_manifest
from speechrepro.studies.words.lexicons import Lexicons, places
from speechrepro.studies.words.scores import BestWords, Output, Scores
from speechrepro.systems.exchange import alias, check_ids, export_audio

_GROUP = "all"  # in place of a size: the whole group, from which the lexicons are drawn


def _questions(
    utterances: Sequence[Utterance], drawn: Lexicons
) -> Iterator[tuple[Utterance, str, str, list[str]]]:
    """Each dev and test utterance at each size, with the name and the words of its lexicon."""
    for split, groups in drawn.groups.items():
        for u, place in places([u for u in utterances if u.split == split], groups).items():
            name, words = f"{split}-{place.group}", groups[place.group]
            yield u, _GROUP, name, words
            for size in drawn.sizes:
                part = place.lexicon(size)
                yield u, str(size), f"{name}-{size}-{part.start}", words[part]


def export(kind: str, data: Path, folder: Path) -> str:
    """`data` is the study's folder. Returns what the user should bring back."""
    utterances = read_manifest(data / "corpus" / "manifest.csv")
    export_audio(folder, utterances, ["speaker", "text"])
    write_text(folder / "lexicon.txt", (data / "corpus" / "lexicon.txt").read_text("utf-8"))
    rows, lists = [], {}
    for u, size, name, words in _questions(utterances, Lexicons.load(data / "lexicons.json")):
        rows.append((alias(u.id), size, f"words/{name}.txt"))
        lists[name] = words
    for name, words in lists.items():
        write_text(folder / "words" / f"{name}.txt", "".join(f"{word}\n" for word in sorted(words)))
    write_csv(folder / "questions.csv", ["id", "size", "words"], sorted(rows))
    return (
        f"For the rows of questions.csv whose size is {_GROUP}, bring back the columns id, word "
        "and score. Or, for all its other rows, bring back id, size and the best word."
    )


def read_answers(path: Path, utterances: Sequence[Utterance], drawn: Lexicons) -> dict[str, Output]:
    """By split. A word with no score is impossible, so N-best lists will do."""
    table = read_table(path, ["id", "word"])
    if "score" in table.columns:
        return _read_scores(table, utterances, drawn)
    if "size" not in table.columns:
        raise InputError(f"{path}: has no score column and no size column; give one of them")
    asked = {
        (alias(u.id), n): (u, ws) for u, n, _, ws in _questions(utterances, drawn) if n != _GROUP
    }
    given = list(zip(table.texts("id"), table.texts("size"), strict=True))
    check_ids(path, given, asked)
    answers: dict[tuple[Utterance, int], str] = {}
    for row, (key, word) in enumerate(zip(given, table.texts("word"), strict=True)):
        utterance, words = asked[key]
        if word and word not in words:
            raise _unknown(table, row)
        answers[utterance, int(key[1])] = word

    def best_words(split: str) -> BestWords:
        own = [u for u, _ in asked.values() if u.split == split]
        return BestWords(
            references={u.id: u.text for u in own},
            answers={size: {u.id: answers[u, size] for u in own} for size in drawn.sizes},
        )

    return {split: best_words(split) for split in drawn.groups}


def _read_scores(
    table: Table, utterances: Sequence[Utterance], drawn: Lexicons
) -> dict[str, Output]:
    columns: dict[str, dict[str, int]] = {}  # of each word, by group
    asked, rows = {}, {}
    for u, size, name, words in _questions(utterances, drawn):
        if size == _GROUP:
            columns[name] = columns.get(name) or {word: i for i, word in enumerate(words)}
            rows[u.id] = np.full(len(words), -np.inf)
            asked[alias(u.id)] = columns[name], rows[u.id]
    check_ids(table.path, [(i,) for i in dict.fromkeys(table.texts("id"))], [(i,) for i in asked])
    cells = zip(table.texts("id"), table.texts("word"), table.numbers("score"), strict=True)
    for row, (name, word, score) in enumerate(cells):
        column, scores = asked[name]
        if word not in column:
            raise _unknown(table, row)
        if scores[column[word]] > -np.inf:
            raise InputError(f"{table.place(row)}: repeats {name} {word}; keep one row of each")
        scores[column[word]] = score
    return {
        split: Scores.gather([u for u in utterances if u.split == split], groups, rows)
        for split, groups in drawn.groups.items()
    }


def _unknown(table: Table, row: int) -> InputError:
    word, name = table.texts("word")[row], table.texts("id")[row]
    return InputError(f"{table.place(row)}: {word!r} is not among the words of {name}; correct it")
