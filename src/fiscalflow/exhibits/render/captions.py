"""What is printed with an exhibit: all of it under a table, and three lines of it inside a picture."""

from collections.abc import Sequence
from dataclasses import dataclass

from fiscalflow.exhibits import fonts
from fiscalflow.exhibits.records import sentence, sentences

MOST_LINES = 3


@dataclass(frozen=True)
class Caption:
    warnings: Sequence[str]
    notes: Sequence[str]
    sources: Sequence[str]

    @property
    def source_line(self) -> str:
        lead = "Sources" if len(self.sources) > 1 else "Source"
        return sentence(f"{lead}: {'; '.join(self.sources)}") if self.sources else ""

    @property
    def warning_lines(self) -> list[str]:
        return [f"Warning: {text}" for text in self.warnings]

    @property
    def paragraphs(self) -> list[str]:
        rest = " ".join(filter(None, [*map(sentence, self.notes), self.source_line]))
        return [*self.warning_lines, *filter(None, [rest])]

    @property
    def separately(self) -> list[str]:
        """The same, with the sources on a line of their own."""
        return [*self.warning_lines, *filter(None, [" ".join(map(sentence, self.notes)), self.source_line])]


def within_picture(paragraphs: Sequence[str], inches: float, size: float) -> list[str]:
    return [line for paragraph in paragraphs for line in fonts.wrap(paragraph, inches, size)]


def shortened(caption: Caption, file: str, inches: float, size: float) -> list[str]:
    """Whole sentences that fit, and the name of the `file` that has everything. Warnings are never hidden."""
    count = len(caption.warnings)
    warned = f"{count} warnings and all" if count > 1 else "The warning and all" if count else "All"
    pointer = f"{warned} notes are in {file}."
    notes = [part for note in caption.notes for part in sentences(sentence(note))]
    alarm = [f"Warning: {sentence(sentences(text)[0])}" for text in caption.warnings[:1]]
    reading_order = [*alarm, *notes, caption.source_line]
    kept: set[str] = set()

    def text(chosen: set[str]) -> list[str]:
        return [" ".join([*(part for part in dict.fromkeys(reading_order) if part in chosen), pointer])]

    def keep(part: str) -> bool:
        if fits := len(within_picture(text(kept | {part}), inches, size)) <= MOST_LINES:
            kept.add(part)
        return fits

    for part in filter(None, [*notes[:1], *alarm, caption.source_line]):
        keep(part)
    all(map(keep, notes))  # stops at the first that is too long, since later ones may refer to it
    return text(kept)
