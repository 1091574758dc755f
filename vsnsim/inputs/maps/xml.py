"""XML as a tree without namespaces. It is data alone: a file that defines entities is refused."""

import re
from contextlib import suppress
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from vsnsim import limits
from vsnsim.errors import InputError
from vsnsim.inputs.files import decode

_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,60}encoding=["']([\w-]{1,30})["']""")
# Editors save these under each other's names, and `decode` tells them apart.
_OFTEN_MISNAMED = re.compile("utf.*|.*8859-1|.*1252|.*ascii|latin-?1", re.IGNORECASE)


def xml_text(data: bytes, path: Path) -> str:
    """Like `decode`, but it heeds the encoding that XML declares."""
    if (declared := _DECLARED.match(data)) and not _OFTEN_MISNAMED.fullmatch(declared[1].decode()):
        with suppress(LookupError, UnicodeError):
            if re.match(rb"(?i)iso|windows|cp|gb|big5|shift|euc|koi", declared[1]):
                return data.decode(declared[1].decode())
    return decode(data, path)


def parse_xml(text: str, path: Path) -> Element:
    limits.enforce(text.count("<"), limits.XML_TAGS, f"tags in {path}")
    builder, depth = TreeBuilder(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > limits.XML_NESTING:
            limits.enforce(depth, limits.XML_NESTING, f"or more levels of nesting in {path}")
        builder.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    def doctype(name: str, system: str | None, public: str | None, has_subset: bool) -> None:
        if system or has_subset:
            raise InputError(
                f"{path} has a DOCTYPE that can define entities or name other files, which are "
                "never read; remove it"
            )

    # Prefixes are not resolved, since real files use some that they never declare.
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = builder.data, doctype
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(f"{path} is not valid XML, or is cut short: {error}") from None
    return builder.close()


def text_of(element: Element, child: str) -> str:
    """Empty where there is no such child."""
    return (element.findtext(child) or "").strip()
