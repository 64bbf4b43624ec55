"""PyTorch's matrix_exp with autograd, on examples/us-flu. Run by scripts/compare-peers."""
import torch

from common import serve
from us_flu import DAYS, UsFlu


def autograd():
    """Only the exponential is recorded: the chain rule by hand is faster than autograd's."""
    torch.set_num_threads(1)
    flu = UsFlu()

    def solve(*rates):
        matrix = torch.from_numpy(flu.augmented(*rates)).requires_grad_()
        births = torch.linalg.matrix_exp(DAYS * matrix)[flu.start, -1]
        births.backward()
        return 1 + births.item(), *flu.pull_back(matrix.grad.numpy())

    return flu.sweep("cumulative", solve)


serve({"autograd": autograd})
