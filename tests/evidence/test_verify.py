"""A filed folder shows every alteration, and can be computed again."""

import hashlib
import json
import shutil
from datetime import UTC, datetime, timedelta

import pytest
from click.testing import CliRunner
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs12

from gumcheck.cli import commands
from gumcheck.evidence import signing, store
from gumcheck.evidence.manifest import as_manifest, files_in, hash_of
from gumcheck.record.schema import Record
from gumcheck.record.seal import sealed

CASE = "as-run/cases/001-shunt-current/shunt.toml"
DATA = "as-run/cases/001-shunt-current/readings.csv"
SMALL = ("basics-series", "--trials", 100_000)


def gumcheck(*arguments, **environment):
    """In this process, which is much quicker than in a new one."""
    return CliRunner().invoke(
        commands, [*map(str, arguments)], env=environment, catch_exceptions=False
    )


@pytest.fixture(scope="module")
def filed(tmp_path_factory, root, pango):
    """A qualification of an own case, a fresh one and an invalid one, whose originals are gone."""
    work = shutil.copytree(root / "examples/workbook", tmp_path_factory.mktemp("run") / "work")
    gumcheck("new", "lab", "--out", work / "lab.toml")
    options = ("--adapter", "reference", "--fresh", 1, "--seed", 5, "--trials", 100_000, "--brief")
    cases = (work / "shunt.toml", "refusal-cycle")
    done = gumcheck(
        "qualify", *cases, *options, "--lab", work / "lab.toml", "--out", work / "../run"
    )
    assert done.exit_code == 0, done.output
    shutil.rmtree(work)
    return work.parent / "run"


@pytest.fixture
def run(filed, tmp_path):
    return shutil.copytree(filed, tmp_path / "run")


def findings(folder, *options):
    done = gumcheck("verify", folder, *options)
    lines = [line.partition(":")[0] for line in done.stdout.splitlines() if "  " in line.strip()]
    assert done.exit_code == bool(lines), done.output
    return lines


def relisted(folder):
    """Write the manifest anew, as someone covering their tracks would."""
    listed = {n: hash_of(path) for n, path in files_in(folder).items() if n != store.MANIFEST}
    (folder / store.MANIFEST).write_bytes(as_manifest(listed))


def forged(folder, change):
    """Edit the record, and renew its id and the manifest."""
    data = json.loads((folder / store.RECORD).read_bytes())
    change(data)
    (folder / store.RECORD).write_bytes(store.to_json(sealed(Record.model_validate(data))))
    (folder / store.PDF).unlink(missing_ok=True)
    relisted(folder)


def test_the_folder_has_the_cases_and_data_as_run_under_a_plain_manifest(run, root):
    assert (run / DATA).read_bytes() == (root / "examples/workbook/readings.csv").read_bytes()
    lines = [line.split("  ") for line in (run / "SHA256SUMS").read_text("utf-8").splitlines()]
    assert {name for _, name in lines} == set(files_in(run)) - {"SHA256SUMS"}
    assert all(hashlib.sha256((run / n).read_bytes()).hexdigest() == h for h, n in lines)
    assert "as-run/lab/lab.toml" in files_in(run)
    done = gumcheck("verify", run, "--rerun")
    assert done.exit_code == 0
    assert "None differ" in done.stdout
    assert "alteration, but not who" in done.stdout


def test_any_file_changed_or_removed_is_named(run):
    for name, path in files_in(run).items():
        content = path.read_bytes()
        path.write_bytes(content + b"\n")
        assert findings(run) == [f"changed  {name}"]
        path.unlink()
        assert findings(run) == [f"removed  {name}"]
        path.write_bytes(content)


@pytest.mark.parametrize("name", ["notes.txt", ".hidden", "as-run/cases/more.toml", "a/SHA256SUMS"])
def test_an_added_file_is_named(name, run):
    (run / name).parent.mkdir(exist_ok=True)
    (run / name).touch()
    assert findings(run) == [f"added  {name}"]


def test_a_new_manifest_hides_nothing_of_cases_or_record(run):
    (run / DATA).write_text("V / V\n1\n2\n")
    (run / CASE).unlink()
    relisted(run)
    assert findings(run) == [f"changed  {DATA}", f"removed  {CASE}"]
    (run / "record.json").write_bytes(
        (run / "record.json").read_bytes().replace(b'"seed": 5', b'"seed": 6')
    )
    relisted(run)
    assert findings(run) == ["changed  record.json"]


def test_the_pdf_vouches_for_the_record(run):
    pdf = (run / "report.pdf").read_bytes()
    forged(run, lambda data: data.update(created="2001-01-01T00:00:00Z"))
    (run / "report.pdf").write_bytes(pdf)
    relisted(run)
    assert findings(run) == ["changed  report.pdf"]


def test_a_manifest_cannot_point_outside(run, tmp_path):
    (tmp_path / "outside").touch()
    with (run / "SHA256SUMS").open("a") as manifest:
        manifest.write(f"{hashlib.sha256().hexdigest()}  ../outside\n")
    assert "removed  ../outside" in findings(run)


@pytest.mark.parametrize(
    ("key", "message"), [("reported", "is graded fail"), ("reference", "the reference of I.u")]
)
def test_rerun_finds_a_forgery_that_the_hashes_cannot(key, message, run):
    def change(data):
        next(c for c in data["cases"][0]["checks"] if c["quantity"] == "I.u")[key] *= 1.001

    forged(run, change)
    assert findings(run) == []
    done = gumcheck("verify", run, "--rerun")
    assert (done.exit_code, message in done.stdout) == (1, True)


@pytest.mark.parametrize("command", ["validate", "evaluate"])
def test_the_other_commands_are_filed_and_rerun_too(command, tmp_path):
    gumcheck(command, *SMALL, "--format", "html", "--out", tmp_path)
    assert findings(tmp_path, "--rerun") == []
    forged(tmp_path, lambda data: data["cases"][0]["results"][0].update(analytic=1.0))
    assert findings(tmp_path, "--rerun") == ["differs  basics-series"]


def test_a_record_alone_vouches_for_itself(tmp_path):
    gumcheck("validate", *SMALL, "--format", "json", "--out", tmp_path)
    assert findings(tmp_path, "--rerun") == []
    path = tmp_path / "record.json"
    path.write_bytes(path.read_bytes().replace(b'"seed": 1', b'"seed": 2'))
    assert findings(tmp_path) == ["changed  record.json"]
    assert gumcheck("verify", tmp_path / "nowhere").exit_code == 2


def test_rendering_again_keeps_the_folder_whole_and_hides_nothing(run, tmp_path):
    gumcheck("report", run, "--format", "html,junit")
    gumcheck("report", run, "--format", "html", "--out", tmp_path / "copy")
    assert findings(run) == findings(tmp_path / "copy") == []
    (run / DATA).write_text("changed")
    (run / "record.json").write_bytes(
        (run / "record.json").read_bytes().replace(b'"seed": 5', b'"seed": 6')
    )
    assert "was edited" in gumcheck("report", run, "--format", "html").stderr
    assert "This report is no evidence" in (run / "report.html").read_text("utf-8")
    assert findings(run) == [f"changed  {DATA}", "changed  record.json"]


def test_a_second_run_in_a_folder_drops_our_copies_and_keeps_the_users(run):
    gumcheck("validate", *SMALL, "--format", "html", "--out", run)
    assert findings(run) == []
    assert not (run / CASE).exists()
    assert (run / "superseded-1-report.pdf").exists()
    (run / "as-run/mine.txt").write_text("mine")
    gumcheck("validate", *SMALL, "--format", "html", "--out", run, "--seed", 2)
    assert (run / "superseded-1-as-run/mine.txt").read_text() == "mine"
    assert findings(run) == []


def test_the_same_seed_and_time_give_the_same_folder(tmp_path, pango):
    for name in ("a", "b", "b"):
        options = ("--adapter", "reference", "--fresh", 1, "--seed", 3, "--out", tmp_path / name)
        assert (
            gumcheck("qualify", *SMALL, *options, "--brief", SOURCE_DATE_EPOCH="0").exit_code == 0
        )
    first, second = ((tmp_path / name / "SHA256SUMS").read_text() for name in "ab")
    assert first == second


def certificate(folder, name, days=(-1, 30)):
    """A self-signed one: its .p12, with the password 'secret', and its .pem."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    start, end = (now + timedelta(days=count) for count in days)
    made = x509.CertificateBuilder(subject, subject, key.public_key(), 1, start, end)
    made = made.sign(key, hashes.SHA256())
    locked = serialization.BestAvailableEncryption(b"secret")
    p12, pem = folder / f"{name}.p12", folder / f"{name}.pem"
    p12.write_bytes(pkcs12.serialize_key_and_certificates(None, key, made, None, locked))
    pem.write_bytes(made.public_bytes(serialization.Encoding.PEM))
    return p12, pem


def sign(folder, p12, *options, password="secret"):
    return gumcheck(
        "sign", folder, "--certificate", p12, *options, GUMCHECK_CERTIFICATE_PASSWORD=password
    )


def test_signatures_are_checked_against_the_trusted_certificate(run, tmp_path):
    (first, first_pem), (second, second_pem) = (
        certificate(tmp_path, n) for n in ("Bench", "Office")
    )
    assert findings(run, "--trust", first_pem) == ["unsigned  report.pdf"]
    assert sign(run, first, "--statement", "Fit for currents up to 20 A").exit_code == 0
    assert b"/ETSI.CAdES.detached" in (run / "report.pdf").read_bytes().replace(b"#2E", b".")
    shown = gumcheck("verify", run).stdout
    assert all(text in shown for text in ("Bench", "up to 20 A", "was not checked", "INTACT"))
    assert findings(run, "--trust", first_pem) == []
    assert findings(run, "--trust", second_pem) == ["untrusted  report.pdf"]
    assert sign(run, second).exit_code == 0
    assert findings(run, "--trust", second_pem) == findings(run, "--trust", first_pem) == []
    assert gumcheck("verify", run, "--trust", first).exit_code == 2


@pytest.mark.parametrize(
    "alter", [lambda pdf: pdf.replace(b"%PDF-1.7", b"%PDF-1.6"), lambda pdf: pdf + b"\n% more\n"]
)
def test_a_signed_pdf_cannot_be_altered_even_with_a_new_manifest(alter, run, tmp_path):
    sign(run, certificate(tmp_path, "Bench")[0])
    (run / "report.pdf").write_bytes(alter((run / "report.pdf").read_bytes()))
    relisted(run)
    assert findings(run) == ["bad signature  report.pdf"]


def test_nothing_is_signed_with_a_wrong_password_or_in_an_altered_folder(run, tmp_path):
    p12, before = certificate(tmp_path, "Bench")[0], (run / "report.pdf").read_bytes()
    assert sign(run, p12, password="wrong").exit_code == 2
    assert sign(run, certificate(tmp_path, "Old", (-30, -1))[0]).exit_code == 2
    (run / DATA).unlink()
    assert sign(run, p12).exit_code == 1
    assert (run / "report.pdf").read_bytes() == before


def test_a_signed_pdf_is_never_lost_nor_passed_unchecked(run, tmp_path, monkeypatch):
    sign(run, certificate(tmp_path, "Bench")[0])
    signed = (run / "report.pdf").read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr(signing, "is_available", lambda: False)
        assert findings(run) == ["unchecked  report.pdf"]
    gumcheck("report", run, "--brief")
    assert (run / "superseded-1-report.pdf").read_bytes() == signed
    assert findings(run) == []
