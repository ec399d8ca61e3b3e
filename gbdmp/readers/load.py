"""`load`: from a file or a dict to a validated model."""

from __future__ import annotations

import gc
import json
import logging
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING, Any, NamedTuple, TypeGuard

from gbdmp.common.arguments import mapping_of
from gbdmp.common.errors import ModelError, Problem, Problems
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.model import Model, Origin
from gbdmp.model.scenario import Scenario
from gbdmp.readers.decoding import file_named
from gbdmp.readers.formats import Format, ModelFile, identified, is_storms
from gbdmp.readers.galileo.dialects import DIALECTS
from gbdmp.readers.includes import joined
from gbdmp.readers.initial import starting_from
from gbdmp.readers.located_tree import Node, plain_data, tree_of
from gbdmp.readers.native.document import read_model
from gbdmp.readers.native.numbers import in_place_of
from gbdmp.readers.scenarios import is_scenario, read_scenario
from gbdmp.readers.yaml_tree import parse_yaml

if TYPE_CHECKING:
    from gbdmp.readers.openpsa.translation import Translation

Source = str | os.PathLike[str] | Mapping[str, Any]
ModelSource = Model | Source | Sequence[Source]
Overrides = Mapping[str, float | str]

_NO_OVERRIDES = tree_of(None, "--set")


def load(
    source: Source | Sequence[Source],
    parameters: Overrides | None = None,
    *,
    initial: Mapping[str, str] | None = None,
    dialect: str | None = None,
) -> Model:
    """Read a model from a YAML, JSON, Galileo, Figaro or CSV file, from Open-PSA files, or from a dict.

    `parameters` overrides the model's own, with numbers or expressions. `initial` gives components
    other states to start in. `dialect`, "storm" or "dftcalc", says whose meaning a dynamic fault tree has
    where the two differ. Raises `ModelError`, with every problem that can be found.
    """
    dialect = None if dialect is None else _dialect_in(tree_of(dialect, "--dialect"))
    return _load_model(source, _given(parameters, "--set"), _given(initial, "--initial"), dialect)


def model_of(
    source: ModelSource, parameters: Overrides | None = None, initial: Mapping[str, str] | None = None
) -> Model:
    """A model as it is, or else loaded. Then the caller never sees its warnings, so they are logged."""
    if isinstance(source, Model):
        if mapping_of("the parameters", parameters) or mapping_of("the initial states", initial):
            raise ModelError("a model's parameters and initial states are set by gbdmp.load()")
        return source
    if not isinstance(source, str | os.PathLike | Mapping | list | tuple):
        raise ModelError(f"expected a model, a path or a dict, not {type(source).__name__}")
    model = load(source, parameters, initial=initial)
    for warning in model.warnings:
        logging.getLogger("gbdmp").warning("%s: warning: %s", warning.where, warning.message)
    return model


def load_all(
    sources: Sequence[Source], parameters: Overrides, initial: Mapping[str, str], dialect: str | None = None
) -> list[Model]:
    """Each override goes to the models that have its name. One that none has is an error of the first."""
    models = [load(source, dialect=dialect) for source in sources]
    unknown = {
        *(parameters.keys() - {name for model in models for name in model.parameters}),
        *(initial.keys() - {name for model in models for name in model.components}),
    }
    return [
        load(
            source,
            {
                name: value
                for name, value in parameters.items()
                if name in model.parameters or name in unknown
            },
            initial={
                name: state for name, state in initial.items() if name in model.components or name in unknown
            },
            dialect=dialect,
        )
        for source, model in zip(sources, models, strict=True)
    ]


def with_parameters(model: Model, parameters: Overrides) -> Model:
    """The model as its file was when it was loaded, with further overrides."""
    if not parameters:
        return model
    origin = model.origin
    try:
        if origin.texts:
            overrides = _given({**origin.overrides, **parameters}, "--set")
            changed = _load_model(
                origin.paths, overrides, _given(origin.initial, "--initial"), origin.dialect, origin.texts
            )
            changed = changed.part_under(origin.part) if origin.part else changed
            return replace(
                changed, name=model.name, origin=replace(changed.origin, absolute_path=origin.absolute_path)
            )
        # An earlier override may be what gave a parameter its dimension.
        again = {n: in_place_of(model, n, value) for n, value in parameters.items() if n in origin.overrides}
        changed = load(origin.document, {**origin.overrides, **parameters, **again}, initial=origin.initial)
    except ModelError as error:
        values = ", ".join(f"{name}={value}" for name, value in parameters.items())
        raise ModelError(
            Problem(f"with {values}: {problem}", model.where) for problem in error.problems
        ) from None
    origin = replace(origin, overrides=changed.origin.overrides)
    return replace(changed, name=model.name, where=model.where, origin=origin)


def load_scenario(
    source: Source, parameters: Overrides | None, initial: Mapping[str, str] | None, problems: Problems
) -> tuple[Scenario, Model]:
    """Read a scenario and its model. `parameters` and `initial` override the scenario's own."""
    document = _read_document([source], "scenario", problems)
    if document.format != "native":
        raise document.root.error(
            "this is a model and not a scenario; `gbdmp replay` plays a model with --events or --run"
        )
    root, folder = document.root, Path() if isinstance(source, Mapping) else Path(source).parent
    return _with_model(
        root, lambda named: file_named(named, folder, "the scenario"), parameters, initial, problems
    )


def scenario_on(
    paths: Sequence[Path],
    text: str,
    source: str,
    parameters: Overrides,
    initial: Mapping[str, str],
    problems: Problems,
    dialect: str | None = None,
) -> tuple[Scenario, Model]:
    """Read a scenario's text for the model in `paths`. The file that it names is never opened."""

    def these_files(named: Node) -> Sequence[Path]:
        if PureWindowsPath(named.name()).name != paths[0].name:
            problems.warn(f"this scenario was written for {named.name()}", named.where)
        return paths

    return _with_model(
        parse_yaml(text, source, problems), these_files, parameters, initial, problems, dialect
    )


def holds_a_scenario(source: ModelSource) -> TypeGuard[Source]:
    if isinstance(source, str | os.PathLike):
        file = identified(Path(source))
        return file.format == "native" and is_scenario(
            parse_yaml(file.text(Problems()), str(source), Problems())
        )
    return isinstance(source, Mapping) and is_scenario(_read_document([source], "scenario", Problems()).root)


def _with_model(
    root: Node,
    find: Callable[[Node], Path | Sequence[Path]],
    parameters: Overrides | None,
    initial: Mapping[str, str] | None,
    problems: Problems,
    dialect: str | None = None,
) -> tuple[Scenario, Model]:
    def load_its_model(named: Node, own_set: Node, own_initial: Node) -> Model:
        overrides = own_set.entries() | _given(parameters, "--set").entries()
        states = own_initial.entries() | _given(initial, "--initial").entries()
        return _load_model(
            find(named),
            Node(overrides, own_set.where),
            Node(states, own_initial.where),
            dialect or _dialect_in(root.keywords().get("dialect")),
        )

    return read_scenario(root, load_its_model, problems)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Loading makes many objects that all stay alive, and the collector would search them again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_collecting()
def _load_model(
    source: Source | Sequence[Source],
    overrides: Node,
    initial: Node,
    dialect: str | None,
    texts: Mapping[str, str] = FrozenDict(),
) -> Model:
    """`texts` are Open-PSA files as they were when they were first read."""
    problems = Problems()
    sources: list[Any] = list(source) if isinstance(source, list | tuple) else [source]
    paths = [Path(each) for each in sources if isinstance(each, str | os.PathLike)]
    root, format, openpsa = (
        _read_openpsa(paths, problems, overrides, texts)
        if texts
        else _read_document(sources, "model", problems, overrides, dialect)
    )
    if dialect and format not in ("galileo", "storm"):
        problems.warn("a dialect has no effect here: it is for Galileo files and Storm's JSON", root.where)
    if is_scenario(root):
        raise root.error("this is a scenario and not a model; `gbdmp replay` plays it as it stands")
    root, files = joined(root, paths[0] if paths else None, problems)
    model = read_model(
        root,
        paths[0].stem if paths else "model",
        _NO_OVERRIDES if openpsa else overrides,
        problems,
        event_trees=openpsa.event_trees if openpsa else None,
        translated=format != "native",
        restarted=initial.entries("a mapping of components to states"),
    )
    absolute = paths[0].resolve() if len(paths) == 1 else None
    model = replace(
        starting_from(model, initial),
        origin=Origin(
            tuple(paths),
            absolute,
            _texts(overrides),
            _texts(initial),
            plain_data(root),
            files,
            format,
            dialect,
        ),
        horizon_is_assumed=format not in ("native", "matrix"),
        is_matrix=format == "matrix",
    )
    return openpsa.completed(model) if openpsa else model


def _dialect_in(node: Node | None) -> str | None:
    return node.known(node.name().lower(), "dialect", DIALECTS) if node else None


def _given(entries: Mapping[str, Any] | None, option: str) -> Node:
    return tree_of(mapping_of(option, entries), option)


def _texts(mapping: Node) -> FrozenDict[str, str]:
    """A law becomes JSON, which is YAML too."""
    return FrozenDict(
        (
            name,
            json.dumps(plain_data(value), ensure_ascii=False)
            if isinstance(value.value, dict)
            else value.text(),
        )
        for name, (_, value) in mapping.entries().items()
    )


class _Document(NamedTuple):
    """In our own format, whatever the `format` that it was written in."""

    root: Node
    format: Format
    openpsa: Translation | None = None


def _read_document(
    sources: Sequence[Any],
    what: str,
    problems: Problems,
    overrides: Node = _NO_OVERRIDES,
    dialect: str | None = None,
) -> _Document:
    files = [identified(Path(each)) for each in sources if isinstance(each, str | os.PathLike)]
    if len(files) == len(sources) and {file.format for file in files} == {"openpsa"}:
        return _read_openpsa([file.path for file in files], problems, overrides, {})
    if len(sources) != 1:
        raise ModelError("a model is one file, or several Open-PSA .xml files")
    if files:
        return _read_file(files[0], problems, dialect)
    if not isinstance(sources[0], Mapping):
        raise ModelError(f"expected a path or a dict, not {type(sources[0]).__name__}")
    from gbdmp.readers.equipment.records import with_plain_tables

    return _read_data(tree_of(with_plain_tables(sources[0]), what), problems, dialect)


def _read_data(root: Node, problems: Problems, dialect: str | None) -> _Document:
    if not is_storms(root):
        return _Document(root, "native")
    from gbdmp.readers.galileo.storm_json import translate_storm

    return _Document(translate_storm(root, dialect, problems), "storm")


def _read_openpsa(
    paths: Sequence[Path], problems: Problems, overrides: Node, texts: Mapping[str, str]
) -> _Document:
    from gbdmp.readers.openpsa.translation import translate_openpsa

    translation = translate_openpsa(paths, problems, overrides, texts)
    return _Document(translation.root, "openpsa", translation)


def _read_file(file: ModelFile, problems: Problems, dialect: str | None) -> _Document:
    """Each reader is imported when it is needed, so that commands start sooner."""
    if file.format == "figaro":
        from gbdmp.readers.figaro.translation import translate_figaro

        return _Document(translate_figaro(file.path, problems), "figaro")
    text, source = file.text(problems), str(file.path)
    if file.format == "galileo":
        from gbdmp.readers.galileo.translation import translate_galileo

        return _Document(translate_galileo(text, source, problems, dialect), "galileo")
    if file.format == "matrix":
        from gbdmp.readers.matrix.translation import translate_matrix

        return _Document(translate_matrix(text, source, problems), "matrix")
    return _read_data(parse_yaml(text, source, problems), problems, dialect)
