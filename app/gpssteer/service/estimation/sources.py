from gpssteer.service.estimation import present
from gpssteer.service.transaction import Tx
from gpssteer.wire.reports import BackupOut


def in_use(tx: Tx) -> str:
    """Return the source that steers now: the steering source, or a backup that replaces it."""
    return present.findings(tx).stand_in or tx.policy.source


def backups(tx: Tx) -> list[BackupOut]:
    found, listed = present.findings(tx), []
    for source in tx.policy.backup_sources:
        if (bias := found.biases.get(source)) is None:
            listed.append(BackupOut(source=source, state="no_overlap"))
            continue
        listed.append(
            BackupOut(
                source=source,
                state="in_use" if source == found.stand_in else "disagrees" if bias.disagrees else "ready",
                bias_ns=bias.backup_minus_source_ns,
                bias_sigma_ns=bias.sigma_ns,
                comparisons=bias.comparisons,
                compared_at=bias.epoch,
            )
        )
    return listed
