"""Doubt: LP and QP checks, the certificate file and its checker."""

from verify.certificate import CheckResult, check, write_certificate
from verify.lp import LpCheck, Optimum, check_by_lp
from verify.qp import QpCheck, check_by_qp
from verify.ratio import CertifiedRatio

__all__ = [
    "CertifiedRatio",
    "CheckResult",
    "LpCheck",
    "Optimum",
    "QpCheck",
    "check",
    "check_by_lp",
    "check_by_qp",
    "write_certificate",
]
