"""Commands that give design strengths."""

from typing import Annotated

from typer import Option

from hierweibull.cli.options import Edges, FitFile, Format, Formatted, Output, Quiet, Spans
from hierweibull.cli.questions import Loads, QuestionFlags
from hierweibull.plumbing.files import require_writable


def predict(
    fit_file: FitFile,
    question: QuestionFlags,
    form: Formatted = Format.table,
    verbose: Annotated[bool, Option("--verbose", "-v", help="Show every column and note.")] = False,
) -> None:
    """Give design strengths from a fit."""
    from hierweibull.api.fitting import load
    from hierweibull.cli.output import print_frame, telling_warnings
    from hierweibull.cli.terminal import print_answers
    from hierweibull.design.inputs.questions import Question
    from hierweibull.design.leading import advised_confidence, answers_to_show
    from hierweibull.plumbing.display import in_brief, show

    with telling_warnings():
        fit, asked = load(fit_file), question.arguments()
        if is_for_people := form is Format.table:
            asked = advised_confidence(fit.fitted_model) | asked
        result = (
            answers_to_show(fit.fitted_model, Question(**asked))
            if is_for_people
            else fit.design_strength(**asked)
        )
    if verbose or not is_for_people:
        print_frame(result, form)
    else:
        print_answers(show(in_brief(result, with_bound="confidence" in asked)))


def report(
    fit_file: FitFile, output: Output, question: QuestionFlags, loads: Loads, quiet: Quiet = False
) -> None:
    """Write one self-contained HTML page for a checker. With loads, it opens with their verdict."""
    from hierweibull.api.fitting import load
    from hierweibull.cli.output import telling_warnings
    from hierweibull.cli.terminal import tell

    require_writable(output, [fit_file, *loads.files(question)])
    with telling_warnings():
        load(fit_file).report(output, progress=not quiet, **question.arguments(), **vars(loads))
    if not quiet:
        tell(f"Wrote {output}")


def published(edge: Edges = None, span: Spans = None, form: Formatted = Format.table) -> None:
    """Give Kinsella and Lindström's own values. Needs no tests."""
    from hierweibull.cli.output import print_frame
    from hierweibull.design import published as rule

    print_frame(rule.published(edge, span), form)
