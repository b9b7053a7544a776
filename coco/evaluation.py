"""`evaluate`: the exact objective, of an instance and a solution in whatever form they come."""

from coco.formats.instances import as_instance
from coco.formats.solutions import SolutionSource, as_solution
from coco.instance import Instance
from coco.solution import Evaluation, measure
from coco.support.files import PathLike


def evaluate(instance: Instance | PathLike, solution: SolutionSource) -> Evaluation:
    """The exact objective. Raises `InfeasibleError` if the solution breaks a rule.

    Either may be a path, and the solution may be a `Result` or a `Packing`.
    """
    instance = as_instance(instance)
    return measure(instance, as_solution(solution, instance))
