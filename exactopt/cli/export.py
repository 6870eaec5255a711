"""Convert a certificate for Coq, or for VIPR's checker."""

import argparse

from exactcheck import Rejected, Unreadable, check, load
from exactcheck.streams import tell
from exactopt.cli import common
from exactopt.cli.outputs import Read, Written
from exactopt.formats.files import write_text
from exactopt.model.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", type=Read, metavar="CERTIFICATE")
    parser.add_argument("--coq", type=Written, metavar="FILE.v", help="write the claim as a theorem that coqc checks")
    parser.add_argument("--vipr", type=Written, metavar="FILE", help="write the proof in the VIPR format")


def run(arguments: argparse.Namespace) -> int:
    from exactopt.formats.coq import export as coq
    from exactopt.formats.vipr import export as vipr

    targets = [(arguments.coq, coq, coq.coq_text), (arguments.vipr, vipr, vipr.vipr_text)]
    wanted = [target for target in targets if target[0] is not None]
    if not wanted:
        raise InputError("exactopt export: give --coq FILE.v or --vipr FILE")
    try:
        document = load(arguments.source)
        check(document)
    except Unreadable as error:
        raise InputError(str(error), path=arguments.source) from None
    except Rejected as error:
        tell(f"{arguments.source}: rejected: {error}")
        return 1
    for _, exporter, _ in wanted:
        if not exporter.is_covered(document):
            kind = f"{document['problem']['type']}, {document['claim']['status']}"
            raise InputError(f"cannot export this kind ({kind}): {exporter.COVERED}", path=arguments.source)
    for path, _, text_of in wanted:
        write_text(path, text_of(document))
    if arguments.coq is not None:
        common.print_notes(coq.notes(document, arguments.coq))
    return 0
