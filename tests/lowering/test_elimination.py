import random

import pytest
from flint import fmpq, fmpq_mat

from exactopt.lowering.elimination import solved
from exactopt.model.forms import substituted


@pytest.mark.parametrize("seed", range(40))
def test_the_solutions_and_what_is_left_say_what_the_equations_say(seed):
    generator = random.Random(seed)
    size = generator.choice([5, 30, 200])
    keys, unknowns = range(-1, size), range(generator.randint(size // 2, size))
    equations = [
        {
            key: fmpq(generator.randint(1, 5))
            for key in generator.sample(keys, min(size, generator.choice([1, 2, 3, 25])))
        }
        for _ in range(generator.randint(1, 35))
    ]
    solutions, left = solved(equations, unknowns)

    def rank(forms):
        return fmpq_mat([[form.get(key, 0) for key in keys] for form in forms]).rank()

    own = [form | {key: fmpq(-1)} for key, form in solutions.items()] + left
    assert rank(own) == rank(equations) == rank(own + equations)
    assert all(substituted(form, solutions) == form for form in solutions.values())
    assert all(key not in unknowns for form in left for key in form) and all(key in unknowns for key in solutions)
