"""Convert a certificate for another checker."""

import argparse
import sys

from exactcheck import Rejected, Unreadable, check, load
from exactopt.cli import common
from exactopt.formats.files import write_text
from exactopt.model.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="CERTIFICATE")
    parser.add_argument("--vipr", metavar="FILE", required=True, help="write the proof in the VIPR format")


def run(arguments: argparse.Namespace) -> int:
    from exactopt.formats.vipr import export

    common.check_outputs([arguments.vipr], [arguments.source])
    try:
        document = load(arguments.source)
        check(document)
    except Unreadable as error:
        raise InputError(str(error), path=arguments.source) from None
    except Rejected as error:
        print(f"{arguments.source}: rejected: {error}", file=sys.stderr)
        return 1
    if not export.is_covered(document):
        kind = f"{document['problem']['type']}, {document['claim']['status']}"
        raise InputError(f"cannot export this kind ({kind}): {export.COVERED}", path=arguments.source)
    write_text(arguments.vipr, export.vipr_text(document))
    return 0
