"""Tells BenchExec how to run Cuvée on SV-LIB tasks and how to read its answers."""

from typing import Any

from benchexec import result  # type: ignore[import-untyped]
from benchexec.tools import sv_benchmarks_util, template  # type: ignore[import-untyped]

VERDICTS = {"correct", "incorrect", "unknown", "unsupported"}
# Cuvée runs two or three solvers side by side, and their CPU time counts too.
BUSY_PROCESSES = 3
# The part of a limit that is used, so that there is time left to write a witness.
SHARE_OF_LIMIT = 0.9


class Tool(template.BaseTool2):  # type: ignore[misc]
    """Cuvée, a verifier and witness validator for SV-LIB.

    It needs Z3: beside the executable, on the PATH, or named by CUVEE_Z3.
    """

    REQUIRED_PATHS = ("z3",)

    def name(self) -> str:
        return "Cuvée"

    def executable(self, tool_locator: Any) -> str:
        return str(tool_locator.find_executable("cuvee"))

    def version(self, executable: str) -> str:
        return str(self._version_from_tool(executable, line_prefix="cuvee"))

    def cmdline(self, executable: str, options: list[str], task: Any, rlimits: Any) -> list[str]:
        considered = sv_benchmarks_util.TaskFilesConsidered.INPUT_FILES
        files, witness = sv_benchmarks_util.handle_witness_of_task(task, options, "--witness", considered)
        has_timeout = any(option.split("=")[0] == "--timeout" for option in options)
        timeout = [] if has_timeout else ["--timeout", seconds_within(rlimits)]
        # The options come last, since they may end in `-- SOLVER`.
        return [executable, "--lang", "svlib", *timeout, *witness, *files, *options]

    def determine_result(self, run: Any) -> str:
        lines = [line.strip() for line in run.output]
        verdicts = {line for line in lines if line in VERDICTS}
        if any(line.endswith("this step cannot be performed") for line in lines):
            # SV-LIB answers `incorrect` here, although nothing has been confirmed.
            return f"{result.RESULT_ERROR} (invalid step)"
        if "incorrect" in verdicts:
            return str(result.RESULT_FALSE_PROP)
        if run.exit_code.value == 2:
            return f"{result.RESULT_ERROR} (bad input)"
        if run.exit_code.value == 3:
            return f"{result.RESULT_ERROR} (solver)"
        if verdicts == {"correct"} and run.exit_code.value == 0:
            return str(result.RESULT_TRUE_PROP)
        if "unsupported" in verdicts:
            return f"{result.RESULT_UNKNOWN} (unsupported)"
        return str(result.RESULT_UNKNOWN if verdicts else result.RESULT_ERROR)


def seconds_within(rlimits: Any) -> str:
    """A limit in wall time for each verify-call that keeps one call within the limits of the run."""
    busy = min(rlimits.cpu_cores or BUSY_PROCESSES, BUSY_PROCESSES)
    limits = [rlimits.walltime, rlimits.cputime and rlimits.cputime / busy]
    a_day = 24 * 3600
    return f"{min((limit for limit in limits if limit), default=a_day) * SHARE_OF_LIMIT:g}"
