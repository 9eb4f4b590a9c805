"""PAdES signatures on the report, through pyHanko. Nothing here opens a connection."""

import io
import logging
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from gumcheck.files.encoding import read_bytes
from gumcheck.files.errors import bad_input

INSTALL = "install the extra 'sign': pip install \".[sign]\" in gumcheck's folder"


@dataclass(frozen=True)
class Signature:
    """``fault`` is empty for a sound one. ``trusted`` is None if no certificate was given."""

    signer: str
    fingerprint: str
    time: str
    statement: str
    fault: str
    trusted: bool | None


def is_available() -> bool:
    for name in ("pyhanko", "pyhanko_certvalidator"):  # they log what they also return
        logging.getLogger(name).setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", module=r"pyhanko.*")  # about its own use of old algorithms
    return find_spec("pyhanko") is not None


def load_signer(path: Path, password: str) -> Any:
    """Open a PKCS #12 file. Return None if it is none, or if the password is wrong."""
    from pyhanko.sign.signers import SimpleSigner

    content = read_bytes(path)
    try:
        return SimpleSigner.load_pkcs12_data(content, [], password.encode() or None)
    except (ValueError, TypeError, AttributeError):
        return None


def is_current(signer: Any) -> bool:
    certificate = signer.signing_cert
    return bool(certificate.not_valid_before <= datetime.now(UTC) <= certificate.not_valid_after)


def signed(pdf: bytes, signer: Any, statement: str) -> bytes:
    """Append an invisible signature, so that earlier ones hold and the file remains PDF/A."""
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers

    writer = IncrementalPdfFileWriter(io.BytesIO(pdf))
    about = signers.PdfSignatureMetadata(
        field_name=f"Signature{len(writer.prev.embedded_signatures) + 1}",
        subfilter=fields.SigSeedSubFilter.PADES,
        reason=statement or None,
    )
    return bytes(signers.sign_pdf(writer, about, signer).getvalue())


def signatures(pdf: bytes, trusted: Sequence[Path]) -> Iterator[Signature]:
    from pyhanko.pdf_utils.reader import PdfFileReader

    roots = [certificate for path in trusted for certificate in _certificates(path)]
    try:
        embedded = PdfFileReader(io.BytesIO(pdf)).embedded_regular_signatures
        yield from (
            _checked(signature, roots, is_last=signature is embedded[-1]) for signature in embedded
        )
    except Exception as error:  # a damaged PDF or signature fails in any way
        yield Signature("", "", "", "", f"it cannot be read ({str(error)[:100]})", None)


def _checked(signature: Any, roots: list[Any], is_last: bool) -> Signature:
    """Validate a signature as of its stated time, so a certificate's later expiry is no fault."""
    from pyhanko.sign.diff_analysis import ModificationLevel
    from pyhanko.sign.validation import SignatureCoverageLevel, validate_pdf_signature
    from pyhanko.sign.validation.settings import KeyUsageConstraints
    from pyhanko_certvalidator import ValidationContext

    time = signature.self_reported_timestamp
    context = ValidationContext(trust_roots=roots, allow_fetching=False, moment=time)
    status = validate_pdf_signature(signature, context, key_usage_settings=KeyUsageConstraints())
    fault, level = "", status.modification_level
    if not (status.intact and status.valid):
        fault = "the signed content has been changed"
    elif status.coverage != SignatureCoverageLevel.ENTIRE_FILE and (
        is_last or level is None or level > ModificationLevel.FORM_FILLING
    ):
        fault = "something was added after signing"
    return Signature(
        signer=signature.signer_cert.subject.human_friendly,
        fingerprint=signature.signer_cert.sha256.hex(),
        time=f"{time:%Y-%m-%d %H:%M %z}" if time else "no stated time",
        statement=str(signature.sig_object.get("/Reason", "")),
        fault=fault,
        trusted=status.trusted if roots else None,
    )


def _certificates(path: Path) -> list[Any]:
    from pyhanko.keys import load_certs_from_pemder_data

    try:
        loaded = load_certs_from_pemder_data(read_bytes(path))
        certificates = [certificate for certificate in loaded if certificate.subject.native]
    except (ValueError, TypeError):
        certificates = []
    if not certificates:
        raise bad_input(path, "", "it holds no certificate", "give one in PEM or DER form")
    return certificates
