"""Steps 1 to 8 of docs/bundle.md, written from that page. It uses nothing of spectraseal's.

python independent_verifier.py BUNDLE.zip FINGERPRINT [CHECKPOINT.txt]
"""

import hmac
import json
import sys
import zipfile
from base64 import b64decode
from hashlib import sha256
from pathlib import Path

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

TYPE = b"application/vnd.spectraseal.record.v1+json"
ROLES = {"case.reviewed": "reviewer", "report.issued": "expert", "case.signed": "analyst"}
ROLES |= dict.fromkeys(("person.enrolled", "person.roles-changed", "person.revoked"), "manager")
ROLES |= dict.fromkeys(("certificate.issued", "sequence.entered", "case.injections"), "analyst")
ROLES |= dict.fromkeys(("key.recovered", "lab.recovery-replaced"), "manager")


def need(holds, what):
    if not holds:
        raise ValueError(what)


def signed(key, signature, message):
    Ed25519PublicKey.from_public_bytes(b64decode(key)).verify(signature, message)


def node(left, right):
    return sha256(b"\x01" + left + right).digest()


def climb(index, last, start, proof):
    """The walk that RFC 9162 uses for both proofs. Gives the root of the left part, and the whole root."""
    left = whole = start
    for sibling in proof:
        need(last, "a proof is too long")
        if index & 1 or index == last:
            left, whole = node(sibling, left), node(sibling, whole)
            while index and not index & 1:
                index, last = index >> 1, last >> 1
        else:
            whole = node(whole, sibling)
        index, last = index >> 1, last >> 1
    need(last == 0, "a proof is too short")
    return left, whole


def read_note(note, fingerprint, key=None):
    text, _, line = note.partition("\n\n")
    origin, size, root = text.split("\n")
    need(origin == f"spectraseal/{fingerprint}", "the checkpoint is another lab's")
    if key:
        signed(key, b64decode(line.split()[2])[4:], f"{text}\n".encode())
    return int(size), b64decode(root)


def check_injections(body, account):
    """The injections that the account tags under the case's key are exactly those that the case holds."""
    key, tagged = bytes.fromhex(body["key"]), {}
    for position, one in enumerate(account["injections"], 1):
        if one["tag"] == hmac.new(key, f"{position}:{one['data'] or ''}".encode(), sha256).hexdigest():
            tagged[position] = one["data"]
    held = {run["position"]: run["evidence"]["files"] for run in body["runs"]}
    held |= {one["position"]: one["files"] for one in body["set_aside"]}
    data = {position: files[0]["sha256"] if files else None for position, files in held.items()}
    need(tagged and data == tagged, "an injection is left out")


def verify(path, fingerprint, earlier_note=None):
    with zipfile.ZipFile(path) as archive:
        names, data = archive.namelist(), {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(data["manifest.json"])
    members = manifest["records"] + manifest["files"] + manifest["documents"]
    need(sorted(names) == sorted(["manifest.json", "manifest.sig", *(m["path"] for m in members)]), "members")
    need(all(sha256(data[m["path"]]).hexdigest() == m["sha256"] for m in members), "a member was changed")
    need(manifest["records"][0]["sha256"] == fingerprint, "another lab")
    size, root = read_note(manifest["checkpoint"], fingerprint)

    case, heads, keys, roles, cited, seq = f"case/{manifest['case'].lower()}", {}, {}, {}, set(), -1
    accounts = {}
    for member in manifest["records"]:
        raw = data[member["path"]]
        envelope = json.loads(raw)
        payload = b64decode(envelope["payload"])
        record = json.loads(payload)
        need(seq < record["seq"] == member["seq"] < size, "out of order")
        seq, kind, body, stream, signer = (record[k] for k in ("seq", "kind", "body", "stream", "signer"))
        proof = map(b64decode, member["proof"])
        need(
            climb(seq, size - 1, sha256(b"\x00" + raw).digest(), proof)[1] == root, f"{seq} is not in the log"
        )

        need((kind == "lab.created") == (seq == 0), "only record 0 sets up the lab")
        key = body["founder"]["public_key"] if seq == 0 else keys[signer]
        message = b"DSSEv1 %d %b %d %b" % (len(TYPE), TYPE, len(payload), payload)
        signed(key, b64decode(envelope["signatures"][0]["sig"]), message)
        need(kind not in ROLES or ROLES[kind] in roles[signer], f"{seq} is signed in the wrong role")
        need((kind == "lab.recovered") == (signer == "recovery"), "the recovery code only appoints")
        need(kind != "key.rotated" or body["credential"]["person"] == signer, "another's key is rotated")

        if kind == "sequence.entered":
            accounts[member["sha256"]] = body
        elif kind == "case.injections":
            check_injections(body, accounts[body["entered"]])
        if kind not in ("checkpoint.stamped", "sequence.entered"):
            need(stream in ("governance", case), f"{seq} is of another case")
            need(record["stream_previous"] == heads.get(stream), f"a record before {seq} is left out")
        need(stream == "governance" or heads["governance"] in record["relies"], "governance is left out")
        heads[stream] = member["sha256"]
        cited.update(record["files"] if stream == case else ())

        credential = body.get("founder") or body.get("credential") or {}
        person = credential.get("person") or body.get("person")
        if credential:
            keys[person] = credential["public_key"]
        if "recovery_key" in body:
            keys["recovery"] = body["recovery_key"]
        if granted := body.get("founder_roles") or body.get("granted"):
            roles[person] = granted
        if kind == "lab.recovered":
            roles[person] = ["manager", *roles.get(person, ())]
        if kind == "person.revoked":
            keys[person], roles[person] = None, []
        if kind == "key.compromised" and sha256(b64decode(keys[person] or "")).hexdigest() == body["key_id"]:
            keys[person] = None

    need((kind, stream, seq) == ("case.disclosed", case, size - 1), "the last records are left out")
    read_note(manifest["checkpoint"], fingerprint, key)
    signed(key, b64decode(data["manifest.sig"]), b"spectraseal-bundle/1\n" + data["manifest.json"])
    need(cited <= {m["sha256"] for m in manifest["files"]} | set(body["withheld"]), "a raw file is left out")

    if earlier_note:
        old, old_root = read_note(earlier_note, fingerprint)
        [proof] = [
            list(map(b64decode, one["proof"])) for one in manifest["consistency"] if one["size"] == old
        ]
        start, *proof = proof if old & (old - 1) else [old_root, *proof]
        index, last = old - 1, size - 1
        while index & 1:
            index, last = index >> 1, last >> 1
        need(climb(index, last, start, proof) == (old_root, root), "history was rewritten")
    return len(manifest["records"])


if __name__ == "__main__":
    note = Path(sys.argv[3]).read_text(encoding="utf-8") if sys.argv[3:] else None
    print(verify(sys.argv[1], sys.argv[2], note), "records verify")
