"""From a file to libSBML's document. Nothing that the file refers to is ever opened."""

import re
from pathlib import Path
from typing import Any
from xml.parsers import expat

import libsbml

from core.errors import InputError
from core.i18n import tr
from core.model import limits
from core.sbml.refusal import unsupported
from core.storage import decode_text, read_bytes

_DEEPEST = 150
# libSBML's numbers for faults in notes, annotations and ontology terms, none of which changes the dynamics.
_HARMLESS = (range(10307, 10310), range(10401, 10405), range(10701, 10805), range(99401, 99406))


def read_document(path: Path) -> Any:
    """Keep the document while its model is in use: it owns the memory."""
    text = decode_text(read_bytes(path, limits.FILE_BYTES))
    text = re.sub(r"^\s*(<\?xml[^>]*\?>)?", lambda found: "\n" * found[0].count("\n"), text, count=1)
    _check_xml(text, path.name)
    document = libsbml.readSBMLFromString('<?xml version="1.0" encoding="UTF-8"?>' + text)
    _check_packages(document, path.name)
    for error in map(document.getError, range(document.getNumErrors())):
        if error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR and not any(error.getErrorId() in ids for ids in _HARMLESS):
            detail = error.getMessage().strip().splitlines()[-1].strip()
            raise _invalid(path.name, error.getLine(), f"{error.getShortMessage()}. {detail}"[:400])
    if document.getModel() is None:
        raise InputError(tr("“{name}” holds no SBML model.", name=path.name))
    return document


def _invalid(name: str, line: int, reason: str) -> InputError:
    return InputError(tr("“{name}” is not valid SBML. Line {line}: {reason}", name=name, line=line, reason=reason))


def _check_xml(text: str, name: str) -> None:
    """libSBML would expand entities, and would overflow its stack on deep nesting."""
    parser = expat.ParserCreate()
    depth = 0

    def enter(tag: str, _attributes: object) -> None:
        nonlocal depth
        if not depth and tag.rpartition(":")[2] != "sbml":
            raise InputError(tr("“{name}” holds no SBML model.", name=name))
        depth += 1
        if depth > _DEEPEST:
            raise unsupported(tr("elements nested more than {most} deep", most=_DEEPEST), name)

    def leave(_tag: str) -> None:
        nonlocal depth
        depth -= 1

    def refuse_doctype(*_details: object) -> None:
        raise unsupported("DOCTYPE", name)

    parser.StartElementHandler, parser.EndElementHandler = enter, leave
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise _invalid(name, error.lineno, expat.ErrorString(error.code)) from None


def _check_packages(document: Any, name: str) -> None:
    """A package that is marked as required changes what the mathematics means."""
    namespaces = document.getNamespaces()
    for uri in map(namespaces.getURI, range(namespaces.getNumNamespaces())):
        package = re.search(r"/sbml/level3/version\d+/(\w+)/version\d+", uri)
        if package and (document.getPackageRequired(uri) or package[1] == "fbc"):
            raise unsupported(tr("the SBML package “{name}”", name=package[1]), name)
