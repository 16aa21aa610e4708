"""The arrays that kernels take. Each alias carries its dtype and rank; all are C-contiguous."""

from typing import Annotated, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray


class ArrayOf(NamedTuple):
    dtype: str
    rank: int


Floats: TypeAlias = Annotated[NDArray[np.float64], ArrayOf("float64", 1)]
Floats2: TypeAlias = Annotated[NDArray[np.float64], ArrayOf("float64", 2)]
Floats3: TypeAlias = Annotated[NDArray[np.float64], ArrayOf("float64", 3)]
Singles: TypeAlias = Annotated[NDArray[np.float32], ArrayOf("float32", 1)]
Singles2: TypeAlias = Annotated[NDArray[np.float32], ArrayOf("float32", 2)]
Singles3: TypeAlias = Annotated[NDArray[np.float32], ArrayOf("float32", 3)]
Ints: TypeAlias = Annotated[NDArray[np.int64], ArrayOf("int64", 1)]
Ints2: TypeAlias = Annotated[NDArray[np.int64], ArrayOf("int64", 2)]
Indices: TypeAlias = Annotated[NDArray[np.int32], ArrayOf("int32", 1)]
Indices2: TypeAlias = Annotated[NDArray[np.int32], ArrayOf("int32", 2)]
States: TypeAlias = Annotated[NDArray[np.int8], ArrayOf("int8", 1)]
States2: TypeAlias = Annotated[NDArray[np.int8], ArrayOf("int8", 2)]
Flags: TypeAlias = Annotated[NDArray[np.bool_], ArrayOf("bool", 1)]
Flags2: TypeAlias = Annotated[NDArray[np.bool_], ArrayOf("bool", 2)]
