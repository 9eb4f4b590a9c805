"""Check a run's folder, and sign it. Each returns whether it passed."""

import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from gumcheck.evidence import signing, store
from gumcheck.evidence.manifest import MANIFEST, hash_of
from gumcheck.evidence.verification import Finding, inspect
from gumcheck.files.errors import bad_input
from gumcheck.grading.requirements import contradicted_passes
from gumcheck.progress import Watcher
from gumcheck.record.schema import Record, short_id
from gumcheck.rendering.summary import extent, verdict_words
from gumcheck.rendering.wording import say

PASSWORD = "GUMCHECK_CERTIFICATE_PASSWORD"


def verify(
    watcher: Watcher, folder: Path, rerun: bool, trust: tuple[Path, ...], workers: int | None
) -> bool:
    folder = folder.parent if folder.is_file() and folder.name == store.RECORD else folder
    inspection = inspect(folder)
    if record := inspection.record:
        about = {"id": short_id(record.id), "verdict": verdict_words(record)}
        watcher.tell([say("runs.run-to-verify", record=record, extent=extent(record), **about)])
        watcher.tell(contradicted_passes(record))
    watcher.tell(f"Passed over {name}, which a file browser leaves." for name in inspection.litter)
    if digest := hash_of(folder / MANIFEST):
        watcher.tell([f"SHA-256 of {MANIFEST}: {digest}"])
    findings = inspection.findings + _signatures(watcher, folder / store.PDF, trust)
    if rerun and record and not findings:
        findings += _rerun(watcher, record, folder, workers)
    elif rerun:
        watcher.tell(["Nothing was rerun, since the folder is not as it was written."])
    watcher.tell(map(str, findings))
    watcher.tell([say("runs.verified", findings=len(findings), files=inspection.files)])
    return not findings


def sign(
    watcher: Watcher,
    folder: Path,
    certificate: Path,
    statement: str,
    ask_password: Callable[[], str] | None,
) -> bool:
    from gumcheck.evidence.run_folder import write_folder

    if not signing.is_available():
        raise bad_input("", "", "signing needs pyHanko", signing.INSTALL)
    pdf = folder / store.PDF
    if findings := inspect(folder).findings or _signatures(Watcher(), pdf, ()):
        watcher.tell(map(str, findings))
        watcher.tell(["FAIL: nothing was signed, since the folder is not as it was written."])
        return False
    if not pdf.is_file():
        raise bad_input(folder, "", f"it has no {store.PDF}", "make it with 'gumcheck report'")
    signer = signing.load_signer(certificate, os.environ.get(PASSWORD, ""))
    if signer is None and PASSWORD not in os.environ and ask_password:
        signer = signing.load_signer(certificate, ask_password())
    if signer is None:
        cause = "the password does not open it, or it is no PKCS #12 file with a private key"
        raise bad_input(certificate, "", cause, f"give a .p12 or .pfx file, and set {PASSWORD}")
    if not signing.is_current(signer):
        cause = "it has expired, or is not valid yet"
        raise bad_input(certificate, "", cause, "give a current one")
    files = {
        store.RECORD: (folder / store.RECORD).read_bytes(),
        store.PDF: signing.signed(pdf.read_bytes(), signer, statement),
    }
    write_folder(folder, files, keep_signed=False)
    watcher.tell([f"Signed {pdf} as {signer.signing_cert.subject.human_friendly}"])
    return True


def _signatures(watcher: Watcher, pdf: Path, trust: Sequence[Path]) -> list[Finding]:
    if not store.is_signed(pdf):
        watcher.tell(["Not signed. Hashes show alteration, but not who made the files."])
        return [Finding("unsigned", pdf.name, "--trust asks for a signature")] if trust else []
    if not signing.is_available():
        return [Finding("unchecked", pdf.name, f"it is signed; {signing.INSTALL}")]
    if not (signatures := list(signing.signatures(pdf.read_bytes(), trust))):
        return [Finding("untrusted", pdf.name, "it has no signature")]
    watcher.tell(line for s in signatures if not s.fault for line in _described(s))
    findings = [Finding("bad signature", pdf.name, s.fault) for s in signatures if s.fault]
    if trust and not any(signature.trusted for signature in signatures):
        why = "no signature leads to a certificate given with --trust"
        findings.append(Finding("untrusted", pdf.name, why))
    return findings


def _described(signature: signing.Signature) -> Iterator[str]:
    yield say("runs.signed-by", signature=signature)
    if signature.statement:
        yield f"  Statement: {signature.statement}"
    yield f"  Certificate {signature.fingerprint}"
    yield "  " + say("runs.trust", trusted=signature.trusted)


def _rerun(watcher: Watcher, record: Record, folder: Path, workers: int | None) -> list[Finding]:
    from gumcheck import __version__
    from gumcheck.evidence.rerun import rerun

    if record.audit:
        from gumcheck.runs.audit import audit_again

        count, lines = audit_again(record, record.audit, folder, watcher)
    else:
        with watcher.progress(len(record.cases)) as advance:
            count, lines = rerun(record, folder, workers, advance)
    told = say("runs.rerun", count=count, version=__version__, record=record, differing=len(lines))
    watcher.tell([told])
    return [Finding("differs", line) for line in lines]
