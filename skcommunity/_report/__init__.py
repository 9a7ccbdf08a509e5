"""A web page on a fit, in one file that makes no request."""

from skcommunity._report.page import (
    About,
    count_resamples,
    report_on,
    require_libraries,
    write_report,
)

__all__ = ["About", "count_resamples", "report_on", "require_libraries", "write_report"]
