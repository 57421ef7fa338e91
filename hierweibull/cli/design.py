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
    from hierweibull.design.leading import answers_to_show

    with telling_warnings():
        fit, asked = load(fit_file), question.arguments()
        is_for_people = form is Format.table
        result = answers_to_show(fit, asked) if is_for_people else fit.design_strength(**asked)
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
