"""From the name of a method to the method."""

from faultlab.corpus.program import Program
from faultlab.errors import FaultlabError, nearest
from faultlab.methods.method import Method
from faultlab.methods.profiles import profile_method

MethodName = str


def find_method(program: Program, method: MethodName) -> Method:
    """The method that `method` names for this program."""
    if method in program.profiles:
        return profile_method(method)
    if not program.profiles:
        raise FaultlabError(
            f"{program.name} has no usage profile; define usage(rng, count) in"
            f" generators/{program.name}.py"
        )
    known = list(program.profiles)
    raise FaultlabError(
        f"no method '{method}'; {program.name} has {', '.join(known)}.{nearest(method, known)}"
    )
