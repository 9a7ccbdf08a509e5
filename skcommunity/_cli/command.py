"""The ``skcommunity`` command: read a file, fit an estimator, write the labels.

The library is imported only once the options are known to need it.
"""

import os
import shlex
import sys
import warnings

import skcommunity
from skcommunity._cli.advice import in_command_terms
from skcommunity._cli.estimator import make_estimator, parameters_of, shows_progress
from skcommunity._cli.messages import describe, say
from skcommunity._cli.options import UsageError, parse_arguments


def main(argv: list[str] | None = None) -> int:
    """Run the command and return its exit status."""
    parameters: list[str] = []
    try:
        args = parse_arguments(argv)
        if args.compile:
            if not args.quiet:
                say("compiling every method that is not in the cache yet")
            skcommunity.compile_kernels(verbose=shows_progress(args))
        if args.file is None:
            return 0
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: say(
                f"warning: {in_command_terms(str(message), parameters)}"
            )
            parameters += parameters_of(args.method)
            model = make_estimator(args)
            from skcommunity._cli.steps import run

            args.command = shlex.join(["skcommunity", *(argv or sys.argv[1:])])
            run(model, args)
    except KeyboardInterrupt:
        say("interrupted")
        return 130
    except BrokenPipeError:
        # The reader has gone, as head does; Python would complain of it at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except UsageError as error:
        say(f"skcommunity: error: {error}")
        return 2
    except Exception as error:
        say(f"skcommunity: error: {in_command_terms(describe(error), parameters)}")
        return 1
    return 0
