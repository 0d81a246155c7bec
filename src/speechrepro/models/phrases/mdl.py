"""``mdl`` files: each node's means and deviations, as text (Strozek 2004, section 6)."""

import re
from pathlib import Path

import numpy as np
from pydantic import NonNegativeFloat

from speechrepro.core.errors import InputError
from speechrepro.core.files import write_text
from speechrepro.core.settings import Settings
from speechrepro.corpus.own import plain_text
from speechrepro.corpus.transcriptions import Vocabulary
from speechrepro.features.spp import dimensions, numbers, preamble, read_preamble
from speechrepro.hmm.gaussians import Mixtures
from speechrepro.models.phrases.model import PhraseModel
from speechrepro.models.phrases.nodes import SILENCE, Inventory, Topology, junction

_PAIR = re.compile(r"([^\s()]+)\s*\(\s*([^\s()]+)\s*\)")
_EDGE = "-"  # silence, in the name of a junction


class _Extras(Settings):
    topology: Topology
    vocabulary: Vocabulary
    durations: list[NonNegativeFloat]


def write_mdl(path: Path, model: PhraseModel) -> None:
    mixtures, unit = model.mixtures, model.topology.unit
    if len(mixtures.weight) > len(mixtures):
        raise InputError(f"{path}: mdl has one Gaussian for each node; train with --gaussians 1")
    extras = _Extras(
        topology=model.topology, vocabulary=model.vocabulary, durations=model.durations.tolist()
    )
    lines = [preamble(model.front_end, model=extras.model_dump())]
    for name, pdfs in model.inventory.pdfs.items():
        title = "silence silence" if name == SILENCE else f"{unit} {name}"
        if model.topology.has_junctions and " " in name:
            title = "junction " + " ".join(side or _EDGE for side in name.split(" "))
        lines += ["", f"MODEL {title}", "", "NODE\t\tPARAM\tMEANS(DEV)"]
        for node, pdf in enumerate(pdfs, 1):
            pairs = zip(mixtures.mean[pdf], np.sqrt(mixtures.variance[pdf]), strict=True)
            amplitude, *bands = (f"{mean:.6g}({deviation:.6g})" for mean, deviation in pairs)
            lines.append(f"node{node}\t{amplitude}\t{' '.join(bands)}")
    write_text(path, "\n".join(lines) + "\n")


def read_mdl(path: Path) -> PhraseModel:
    """Without our first line, the models are whole phrases with no durations."""
    front_end, meta, lines = read_preamble(path)
    size = dimensions(front_end)
    units: dict[str, list[np.ndarray]] = {}
    for number, line in lines:
        place = f"{path}, line {number}"
        if title := re.fullmatch(r"MODEL\s+(\S+)\s+(.+)", line):
            if (name := _name(title[1], title[2], place)) in units:
                raise InputError(f"{place}: the model {title[2]!r} is repeated; keep one")
            nodes = units[name] = []
        elif not units:
            raise InputError(f"{place}: expected 'MODEL <type> <name>'; correct the line")
        elif line.split()[:2] != ["NODE", "PARAM"]:
            words = [word for pair in _PAIR.findall(line) for word in pair]
            nodes.append(numbers(words, 2 * size, place).reshape(size, 2))
            if nodes[-1][:, 1].min() <= 0:
                raise InputError(f"{place}: a deviation is not positive; correct it")
    if len(units.get(SILENCE, ())) != 1 or len(units) < 2 or not all(units.values()):
        raise InputError(
            f"{path}: needs 'MODEL silence silence' with one node, and other models with at least "
            "one each; add what is missing"
        )
    units = {SILENCE: units[SILENCE], **units}
    table = np.array([node for nodes in units.values() for node in nodes])[:, None]
    plain = {
        "topology": {"kind": "fixed", "nodes": max(map(len, units.values()))},
        "vocabulary": {name: [] for name in units if name != SILENCE},
        "durations": [0.0] * len(table),
    }
    extras = _Extras.parse(meta.get("model", plain), path)
    model = PhraseModel(
        front_end,
        extras.topology,
        Inventory({name: len(n) for name, n in units.items()}, extras.topology.has_junctions),
        Mixtures.stack(np.ones((len(table), 1)), table[..., 0], table[..., 1] ** 2),
        np.array(extras.durations),
        extras.vocabulary,
    )
    if len(model.durations) != len(table) or any(map(model.lacks, model.vocabulary)):
        raise InputError(f"{path}: its first line does not match its nodes; write the file again")
    return model


def _name(kind: str, name: str, place: str) -> str:
    if kind.lower() == "junction":
        if len(sides := name.split()) != 2:
            raise InputError(f"{place}: a junction joins two units; name both")
        return junction(*(SILENCE if side == _EDGE else side for side in sides))
    return {"silence": SILENCE, "phoneme": name}.get(kind.lower(), plain_text(name))
