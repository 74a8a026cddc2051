"""One view of files that may change at any time, for as long as a run lasts."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

_T = TypeVar("_T")


@dataclass
class Snapshot:
    """What a process has seen so far. Thousands of cases then list and hash the files of their source only once."""

    earlier: Mapping[str, Any] = field(default_factory=dict)
    """The `facts` of an earlier snapshot, which the same code took."""
    facts: dict[str, Any] = field(default_factory=dict)
    """What the next run is to know."""
    seen: dict[Hashable, Any] = field(default_factory=dict)
    """What `once` has given."""

    @contextmanager
    def in_use(self) -> Iterator[None]:
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)


_current: ContextVar[Snapshot | None] = ContextVar("snapshot", default=None)


def once(key: Hashable, look: Callable[[], _T]) -> _T:
    """What `look` gave when the snapshot in use was first asked for `key`. Without one, it looks every time."""
    snapshot = _current.get()
    if snapshot is None:
        return look()
    if key not in snapshot.seen:
        snapshot.seen[key] = look()
    return cast(_T, snapshot.seen[key])


def lasting(key: str, find: Callable[[], _T | None]) -> _T | None:
    """A fact that is kept from run to run, unless it is None.

    Args:
        key: Stands for all that the fact depends on.
        find: Gives it, as something that JSON can hold. A tuple may thus come back as a list.
    """
    fact = kept(key) or find()
    if fact is not None:
        keep(key, fact)
    return fact


def keep(key: str, fact: Any) -> None:
    """Hand a fact on to the next run, if a snapshot is in use."""
    snapshot = _current.get()
    if snapshot:
        snapshot.facts[key] = fact


def kept(key: str) -> Any:
    """A fact of this run or the last, which is thereby kept for the next. None if there is none."""
    snapshot = _current.get() or Snapshot()
    if key not in snapshot.facts and key in snapshot.earlier:
        snapshot.facts[key] = snapshot.earlier[key]
    return snapshot.facts.get(key)


def elsewhere(work: Callable[..., Any], *arguments: Any) -> tuple[Any, ...]:
    """A function's name and its arguments, by which another process does some work with the facts known here.

    Pass what it returns to `brought_back`.
    """
    snapshot = _current.get() or Snapshot()
    return f"{__name__}:with_facts", {**snapshot.earlier, **snapshot.facts}, work, *arguments


def with_facts(earlier: Mapping[str, Any], work: Callable[..., _T], *arguments: Any) -> tuple[_T, dict[str, Any]]:
    """Do some work in a new snapshot. Returns its outcome, and the facts that it has used."""
    snapshot = Snapshot(earlier)
    with snapshot.in_use():
        return work(*arguments), snapshot.facts


def brought_back(returned: tuple[_T, dict[str, Any]]) -> _T:
    """The outcome of work done `elsewhere`. The snapshot in use gains its facts."""
    outcome, facts = returned
    snapshot = _current.get() or Snapshot()
    snapshot.facts.update(facts)
    return outcome
