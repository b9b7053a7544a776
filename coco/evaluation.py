"""`evaluate`: the exact objective, of an instance and a solution in whatever form they come."""

from coco.formats.instances import as_instance
from coco.formats.solutions import SolutionSource, as_solution
from coco.instance import Instance
from coco.solution import Evaluation, measure
from coco.support.files import PathLike


def evaluate(instance: Instance | PathLike, solution: SolutionSource) -> Evaluation:
    """The exact objective of a solution.

    Args:
        instance: An instance, or its path.
        solution: A `Solution`, a `Result`, a `Packing`, or the path of a solution file.

    Returns:
        An `Evaluation`.

    Raises:
        InfeasibleError: If the solution breaks a rule.

    Example:
        >>> coco.evaluate(coco.generate(3, 1), coco.Solution([0, 2, 1], [False, False])).profit
        0.0
    """
    instance = as_instance(instance)
    return measure(instance, as_solution(solution, instance))
