"""The library's advice names its Python arguments; here they become the command's options."""

import re

_FLAGS = {
    r"\((\w+)=\.\.\.\)": r"(--fix \1=VALUE)",
    r"\(MarshallOlkinEstimator\)": "(--model marshall-olkin)",
    r"fit data\.rounded\(step\)": "give their precision with --step",
    r"for data\.rounded\(step\)": "for --step",
    r"pass units=": "pass --new-units",
    r'(method|resample|information)="(\w+)"': r"--\1 \2",
    r"in fit\(data, censoring=\.\.\.\)": "with --censoring",
    r"censoring=TypeI\(x_limit, y_limit\)|(?<=[Uu]se )TypeI": "--censoring type1:X_LIMIT:Y_LIMIT",
    r"(censoring=)?RandomCensoring\.fit\(data\)": "--censoring random",
    r", or pass shape\.": ".",
    r"with Pairs\.from_intervals": "in the columns x_lower and x_upper, or y_lower and y_upper",
}


def with_flags(message: str) -> str:
    for pattern, flag in _FLAGS.items():
        message = re.sub(pattern, flag, message)
    return message
