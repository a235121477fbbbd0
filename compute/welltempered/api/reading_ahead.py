"""A loop over a list of lazy spaces gets all the cores, since what it asks of one it will mostly ask of the next.

Only what was asked of more than half of the families so far is computed ahead, so little work is lost on a guess.
"""

import os
import weakref
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar

from welltempered.api.ranges import job_of
from welltempered.errors import ComputationError, RequestError
from welltempered.estimates import Estimate
from welltempered.processes import Crew, Job
from welltempered.reading.limits import Limits

Answer = TypeVar("Answer")

FIRST_GUESS = 2  # families in a row that make a loop. The guess is made again whenever their number has doubled
MOST_SECONDS = 60  # by its estimate, of work that is started on a guess
MOST_SKIPPED = 8  # families that a loop may pass over

_ongoing: "weakref.WeakSet[ReadingAhead]" = weakref.WeakSet()


class Question(NamedTuple):
    """A call of a method of the space in some degree."""

    degree: int
    method: str
    arguments: tuple[object, ...]
    keywords: dict[str, object]


class ReadingAhead(Generic[Answer]):
    """Watches the questions to so many families. `answers(place, questions)` runs in a worker."""

    def __init__(
        self,
        count: int,
        answers: Callable[[int, Sequence[Question]], Answer],
        cost: Callable[[int, Sequence[Question]], Estimate],
        limits: Limits,
        shared: Sequence[object],
    ) -> None:
        self._count, self._answers, self._cost, self._limits, self._shared = count, answers, cost, limits, shared
        self._process, self._place = os.getpid(), -1
        self._stream: Generator[tuple[int, Answer | None], None, None] | None = None
        self._forget()

    def _forget(self) -> None:
        self._stop()
        self._visits, self._next_guess, self._served = 0, FIRST_GUESS, -1
        self._asked: dict[str, Question] = {}  # by their texts, as arguments may be lists
        self._often: Counter[str] = Counter()  # how many families were asked each
        self._here: set[str] = set()

    def _stop(self) -> None:
        if self._stream:
            self._stream.close()
        self._stream, self._guess = None, list[str]()

    def expect(self, place: int, question: Question, is_open: bool) -> Answer | None:
        """Notes a question. A family's first that `is_open` gets the answers that were computed ahead, if any."""
        if self._limits.bounds or os.getpid() != self._process or not Crew.is_of_use():
            return None
        if place != self._place:
            if not 0 < place - self._place <= MOST_SKIPPED + 1:
                self._forget()
            self._place, self._visits, self._here = place, self._visits + 1, set()
        if (text := repr(question)) not in self._here:
            self._here.add(text)
            self._asked[text] = question
            self._often[text] += 1
        if not is_open or place == self._served:
            return None
        if (before := self._visits - 1) >= self._next_guess:
            self._next_guess = 2 * before
            guess = [text for text, count in self._often.items() if 2 * count > before and count > 1]
            if guess != self._guess:
                self._start(place, guess)
        self._served = place
        return self._answers_at(place)

    def _start(self, first: int, guess: list[str]) -> None:
        """One list at a time has workers, so those of a loop that was left do not pile up."""
        for each in list(_ongoing):
            each._stop()
        _ongoing.add(self)
        questions, self._guess = [self._asked[text] for text in guess], guess

        def work(place: int) -> tuple[int, Answer | None]:
            try:
                return place, self._answers(place, questions)
            except Exception:  # it is raised again if the question is really asked
                return place, None

        def jobs() -> Iterator[Job[int]]:
            for place in range(first, self._count):
                try:
                    cost = self._cost(place, questions)
                except RequestError:
                    cost = Estimate(0, 0)
                if cost.seconds > MOST_SECONDS:
                    return
                yield job_of(place, cost)

        if guess:
            self._stream = Crew(work, self._limits.bytes, self._shared).results(jobs())

    def _answers_at(self, place: int) -> Answer | None:
        try:
            found = next((answer for own, answer in self._stream or () if own == place), None)
        except ComputationError:  # a worker has died, so the rest is done one by one
            found = None
        if place == self._count - 1:
            self._stop()
        return found
