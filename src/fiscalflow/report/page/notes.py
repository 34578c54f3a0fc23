"""A study's notes, so arranged that the page holds each sentence once."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from fiscalflow.exhibits.records import sentence, sentences, without_folders


@dataclass(frozen=True)
class Reference:
    number: int
    """In the study's list of shared notes."""


class Notes:
    """A sentence of one passage stays there. Those of several go in a numbered list, to which these refer."""

    def __init__(self, passages: Iterable[str]) -> None:
        split = [self._split(passage) for passage in passages]
        places: dict[str, list[int]] = {}
        for place, some in enumerate(split):
            for text in some:
                places.setdefault(text, []).append(place)
        self.shared: list[str] = []
        self._references: dict[str, Reference] = {}
        for some in split:
            # Neighbours that always come together make one note.
            for key, run in groupby(some, lambda text: places[text]):
                texts = [text for text in run if text not in self._references]
                if len(key) > 1 and texts:
                    self.shared.append(" ".join(texts))
                    self._references |= dict.fromkeys(texts, Reference(len(self.shared)))

    def parts(self, passage: str) -> list[str | Reference]:
        return list(dict.fromkeys(self._references.get(text, text) for text in self._split(passage)))

    @staticmethod
    def _split(passage: str) -> list[str]:
        return list(dict.fromkeys(map(sentence, sentences(without_folders(passage)))))
