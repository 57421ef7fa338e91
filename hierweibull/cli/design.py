"""Commands that give design strengths."""

from hierweibull.cli.options import (
    Edges,
    FitFile,
    Format,
    Formatted,
    Output,
    Question,
    Quiet,
    Spans,
)
from hierweibull.plumbing.files import require_writable


def predict(fit_file: FitFile, question: Question, form: Formatted = Format.table) -> None:
    """Give design strengths from a fit."""
    from hierweibull.api.fitting import load
    from hierweibull.cli.output import print_frame, telling_warnings

    with telling_warnings():
        result = load(fit_file).design_strength(**question.arguments())
    print_frame(result, form)


def report(fit_file: FitFile, output: Output, question: Question, quiet: Quiet = False) -> None:
    """Write one self-contained HTML page for a checker."""
    from hierweibull.api.fitting import load
    from hierweibull.cli.output import telling_warnings
    from hierweibull.cli.terminal import tell

    require_writable(output, filter(None, [fit_file, question.cases, *(question.profile or [])]))
    with telling_warnings():
        load(fit_file).report(output, progress=not quiet, **question.arguments())
    if not quiet:
        tell(f"Wrote {output}")


def published(edge: Edges = None, span: Spans = None, form: Formatted = Format.table) -> None:
    """Give Kinsella and Lindström's own values. Needs no tests."""
    from hierweibull.cli.output import print_frame
    from hierweibull.design import published as rule

    print_frame(rule.published(edge, span), form)
