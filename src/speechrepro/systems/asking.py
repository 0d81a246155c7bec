"""Put many questions to a slow system: on every core, with progress, and with checkpoints."""

import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np

from speechrepro.core.parallel import every_core, progress, shards
from speechrepro.scale.resume import Checkpoint
from speechrepro.systems.exchange import alias
from speechrepro.systems.failures import blame
from speechrepro.systems.system import Params, System

Question = TypeVar("Question")
Answer = str | np.ndarray

_BATCH = 8  # answers in one checkpoint


@dataclass(eq=False)
class Asked:
    """`inputs` tell its code and the data from any other, so that no stale answer is taken."""

    name: str
    system: System
    inputs: object = None
    seconds: float = 0  # of processor time, for the answers of the last `each`
    _started: bool = False

    @cached_property
    def _function(self) -> Callable[..., Any]:
        return self.system.function()

    def each(
        self,
        questions: Mapping[str, Question],
        ask: Callable[[Callable[..., Any], Question], Answer],
        params: Params,
    ) -> dict[str, Any]:
        """``ask(function, question)`` calls the function, which has its `params`, and checks it."""
        function, self.seconds = partial(self._function, **params), 0

        def answers(ids: list[str]) -> Iterator[Answer]:
            key = self.inputs, self.system.call, params, [(i, questions[i]) for i in ids]
            checkpoint = Checkpoint(key)
            # The first few are always asked, so that the run sees which model is loaded.
            if self._started and (kept := checkpoint.load()):
                meta, arrays = kept
                yield from (arrays.get(f"a{n}", text) for n, text in enumerate(meta["texts"]))
            else:
                meta, arrays = {"texts": [], "seconds": 0.0}, {}
                for n, name in enumerate(ids):
                    start = time.process_time()
                    with blame(self.name, f"utterance {name}"), every_core():
                        answer = ask(function, questions[name])
                    meta["seconds"] += time.process_time() - start
                    meta["texts"].append(answer if isinstance(answer, str) else None)
                    arrays |= {} if isinstance(answer, str) else {f"a{n}": answer}
                    yield answer
                checkpoint.save(meta, arrays)
                self._started = True
            self.seconds += meta["seconds"]

        ids = sorted(questions, key=alias)  # an order that says nothing of speakers or texts
        found = (answer for batch in shards(ids, _BATCH) for answer in answers(list(batch)))
        answered = dict(zip(ids, progress(found, len(ids), self.name), strict=True))
        return {name: answered[name] for name in questions}
